import { asyncBufferFromFile, parquetMetadataAsync, parquetReadObjects, parquetSchema } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import type { Station } from '@/store/stations/stations';
import { Fault, looseText, toStation } from '../common/reading';

/** What stands for a station in the archives' three layouts: the first of these that a row has. */
const KEYS = [['nuid', 'id'], ['station_id', 'name'], ['station']];

/** The stations of an archive's file, each as it was last seen; none if the file has no rows. */
export async function stationsInMonth(path: string): Promise<Station[]> {
  const file = await asyncBufferFromFile(path);
  const metadata = await parquetMetadataAsync(file);
  if (metadata.num_rows === 0n) return [];
  const headers = parquetSchema(metadata).children.map(({ element }) => element.name);
  const keys = KEYS.find((names) => names.every((name) => headers.includes(name)));
  if (!keys) throw new Error(`its columns are those of no known layout: ${headers.join(', ')}`);
  const columns = headers.filter((name) => [...keys, 'name', 'latitude', 'longitude'].includes(name));
  const [first = '', second = first] = keys;

  const lastRows = new Map<string | undefined, Record<string, unknown>>();
  let rowStart = 0;
  for (const group of metadata.row_groups) {
    const rowEnd = rowStart + Number(group.num_rows);
    for (const row of await parquetReadObjects({ file, metadata, compressors, columns, rowStart, rowEnd })) {
      lastRows.set(looseText(row[first]) ?? looseText(row[second]), row);
    }
    rowStart = rowEnd;
  }
  return [...lastRows].flatMap(([station, row]) => {
    const listed = toStation({ station, name: row.name ?? row.station, lat: row.latitude, lon: row.longitude });
    return listed instanceof Fault ? [] : listed;
  });
}

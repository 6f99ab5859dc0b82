import { readFile, rename, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import * as z from 'zod';
import { messageOf, UserError } from '@/lib/errors';
import { fold } from '@/lib/fold';
import { DAY } from '@/lib/time/duration';
import { FeedHttp } from './http';

const DEFAULT_SOURCE = 'https://raw.githubusercontent.com/MobilityData/gbfs/master/systems.csv';
const FRESH_FOR = 7 * DAY;

export interface CatalogueEntry {
  id: string;
  name: string;
  place: string;
  country: string;
  url: string;
  needsKey: boolean;
}

const rows = z
  .array(
    z.object({
      'System ID': z.string(),
      Name: z.string(),
      Location: z.string(),
      'Country Code': z.string(),
      'Auto-Discovery URL': z.string(),
      'Authentication Type': z.string().optional(),
    }),
  )
  .min(1);

function parseCatalogue(text: string): CatalogueEntry[] {
  const parsed = rows.safeParse(
    parse(text, {
      columns: true,
      bom: true,
      trim: true,
      relax_column_count: true,
      relax_quotes: true,
      skip_empty_lines: true,
    }),
  );
  if (!parsed.success) throw new Error('it is not a GBFS systems.csv');
  return parsed.data.map((row) => ({
    id: row['System ID'],
    name: row.Name,
    place: row.Location,
    country: row['Country Code'],
    url: row['Auto-Discovery URL'],
    needsKey: Boolean(Number(row['Authentication Type'])),
  }));
}

/** MobilityData's list of GBFS systems. It is fetched only when someone searches it, and kept for a week. */
export class Catalogue {
  private readonly cacheFile: string;

  /** `source` is an address or a file. */
  constructor(
    folder: string,
    private readonly source = process.env.RACKWATCH_CATALOGUE || DEFAULT_SOURCE,
  ) {
    this.cacheFile = join(folder, 'catalogue.csv');
  }

  /** The closest kind of match only: by id, else by whole name or place, else by words that begin alike. */
  async search(query: string): Promise<CatalogueEntry[]> {
    const wanted = fold(query);
    if (wanted === '') return [];
    const entries = await this.entries();
    const tests = [
      (entry: CatalogueEntry) => entry.id === query,
      (entry: CatalogueEntry) => [entry.id, entry.name, entry.place.split(',')[0] ?? ''].map(fold).includes(wanted),
      (entry: CatalogueEntry) => {
        const text = ` ${fold(`${entry.name} ${entry.place} ${entry.country} ${entry.id}`)}`;
        return wanted.split(' ').every((word) => text.includes(` ${word}`));
      },
    ];
    return tests.map((test) => entries.filter(test)).find((found) => found.length > 0) ?? [];
  }

  private async entries(): Promise<CatalogueEntry[]> {
    const cachedAt = (await stat(this.cacheFile).catch(() => undefined))?.mtimeMs;
    try {
      if (!/^https?:/.test(this.source)) return parseCatalogue(await readFile(this.source, 'utf8'));
      if (cachedAt === undefined || Date.now() - cachedAt > FRESH_FOR) await this.download();
    } catch (error) {
      // An old copy serves better than none.
      if (cachedAt === undefined)
        throw new UserError(
          `could not read the catalogue of systems (${messageOf(error)}); give the feed's address instead`,
          422,
        );
    }
    return parseCatalogue(await readFile(this.cacheFile, 'utf8'));
  }

  private async download(): Promise<void> {
    const http = new FeedHttp({ url: this.source, headers: {} });
    const text = await http.text('systems.csv', http.start).finally(() => http.close());
    parseCatalogue(text);
    const draft = `${this.cacheFile}.${process.pid}`;
    await writeFile(draft, text);
    await rename(draft, this.cacheFile);
  }
}

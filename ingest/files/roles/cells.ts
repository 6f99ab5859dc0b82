import { at } from '@/lib/arrays';
import { combineColumns, mapColumn, type TableColumn, valueAt } from '@/lib/table';
import { isBlank, type LooseReading, looseNumber, looseText } from '../../common/reading';
import { overfullAsFull } from '../../feeds/adapter';
import { stationInName, timeInName } from '../file-names';
import type { RowBatch, SourceTable } from '../source-table';
import { EXTRA_FIELDS, readExtra } from './archives';
import type { ColumnField } from './column-names';
import { pointIn } from './points';
import type { Layout } from './table-meaning';
import { joinTime } from './time-cells';
import { unpivot } from './unpivot';

/** A batch under our names, a row for each observation, its values not yet checked. */
export interface Cells extends Pick<RowBatch, 'rowCount' | 'lineOf'> {
  fields: Partial<Record<ColumnField, TableColumn>> & Record<'timestamp' | 'station' | 'bicycles', TableColumn>;
  otherTime?: TableColumn;
}

/** Whether any row holds a value that passes the test. Code 0 is in every dictionary, but seldom in a row. */
export const holds = <T>({ values, codes }: TableColumn<T>, test: (value: T | undefined) => boolean) =>
  values.some((value, code) => test(value) && (code > 0 || codes.includes(0)));

/** `first`, with its gaps filled from `second`. */
export function orElse<T>(
  first: TableColumn<T> | undefined,
  second: TableColumn<T>,
  isGap: (value: T | undefined) => boolean,
): TableColumn<T> {
  if (!first) return second;
  const isNeeded = holds(first, isGap) && !second.values.every(isGap);
  return isNeeded ? combineColumns(first, second, (a, b) => (isGap(a) ? b : a)) : first;
}

const unguard = (cell: unknown) =>
  typeof cell === 'string' && cell[0] === "'" ? cell.replace(/^'(?='*[-=+@\t\r])/, '') : cell;

/** A part that is blank adds nothing; one that is no number is kept, to be shown as the fault. */
function addCounts(a: unknown, b: unknown): unknown {
  if (isBlank(a) || isBlank(b)) return isBlank(a) ? (isBlank(b) ? a : undefined) : a;
  return [a, b].find((part) => !(looseNumber(part) >= 0)) ?? looseNumber(a) + looseNumber(b);
}

const joinIds = (a: unknown, b: unknown) => (isBlank(a) || isBlank(b) ? undefined : `${looseText(a)}-${looseText(b)}`);

const fileTime = ({ takenAt, name, modified }: SourceTable['entry']) =>
  takenAt === undefined ? (timeInName(name).time ?? new Date(modified)) : new Date(takenAt);

/** Whether a table is one committed snapshot, whose stations' own times may be days old. */
function isCommittedSnapshot({ entry, sample }: SourceTable, { isReportTime, positions, wide }: Layout): boolean {
  const [position] = positions.get('station') ?? positions.get('name') ?? [];
  if (entry.takenAt === undefined || !isReportTime || wide || position === undefined) return false;
  return new Set(at(sample.columns, position).codes).size >= sample.rowCount * 0.9;
}

export function cellsOf(table: SourceTable, layout: Layout, source: RowBatch): Cells {
  const { entry, headers, isGuarded } = table;
  const { wide, archive, positions, otherTime } = layout;
  const { rowCount, lineOf, columns } = wide ? unpivot(wide, source, wide.sumLine) : source;
  const constant = (value: unknown) => ({ values: [undefined, value], codes: new Int32Array(rowCount).fill(1) });
  const found: Partial<Cells['fields']> = {};
  for (const [field, each] of positions) {
    const join = field === 'station' || field === 'name' ? joinIds : addCounts;
    found[field] = each.map((position) => at(columns, position)).reduce((a, b) => combineColumns(a, b, join));
  }
  if (isGuarded) for (const field of ['station', 'name'] as const) found[field] &&= mapColumn(found[field], unguard);
  for (const field of layout.blankIsZero ?? [])
    found[field] &&= mapColumn(found[field], (cell) => (isBlank(cell) ? 0 : cell));
  if (layout.sumStation !== undefined)
    for (const field of ['station', 'name'] as const)
      found[field] &&= mapColumn(found[field], (cell) => (cell === layout.sumStation ? undefined : cell));

  const otherId = columns[headers.indexOf(archive?.otherId ?? '\n')];
  if (otherId) found.station = orElse(found.station, otherId, isBlank);
  const extra = columns[headers.indexOf(archive?.extra ?? '\n')];
  if (extra) {
    const objects = mapColumn(extra, readExtra);
    for (const field of EXTRA_FIELDS) found[field] ??= mapColumn(objects, (object) => object?.[field]);
    found.locks &&= mapColumn(found.locks, overfullAsFull);
  }
  if (found.location && !(found.lat && found.lon)) {
    const points = mapColumn(found.location, pointIn);
    found.lat = mapColumn(points, (point) => point?.[layout.isLonFirst ? 1 : 0]);
    found.lon = mapColumn(points, (point) => point?.[layout.isLonFirst ? 0 : 1]);
  }

  const written = isCommittedSnapshot(table, layout)
    ? undefined
    : joinTime((field) => found[field], layout.clockUnit, timeInName(entry.name).date);
  return {
    rowCount,
    lineOf,
    fields: {
      ...found,
      timestamp: written ?? constant(fileTime(entry)),
      station: found.station ?? found.name ?? constant(stationInName(entry.name)),
      bicycles: found.bicycles ?? constant(undefined),
    },
    otherTime: otherTime && columns[otherTime.position],
  };
}

/** What a row says of its station. */
export function stationAt({ fields }: Cells, row: number): LooseReading {
  const cell = (column: TableColumn | undefined) => column && valueAt(column, row);
  const { station, name, lat, lon, capacity, virtual } = fields;
  return {
    station: cell(station),
    name: cell(name),
    lat: cell(lat),
    lon: cell(lon),
    capacity: cell(capacity),
    virtual: cell(virtual),
  };
}

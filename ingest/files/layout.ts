import { UserError } from '@/lib/errors';
import { fold } from '@/lib/fold';
import { parsePoint } from '@/lib/geo/point';
import { show } from '@/lib/json';
import { type Fault, isBlank, type LooseReading, looseNumber, READING_FIELDS } from '../common/reading';
import { COLUMN_FIELDS, type ColumnField, fieldNamed, meaningOf, saysUtc } from './column-names';

/** A table's row under our names. `isNameOnly` marks a station that the table knows by name, not by id. */
export type TableReading = LooseReading & { time?: unknown; isNameOnly?: boolean };

/** What a table's columns mean. */
export interface Layout {
  kind: 'observations' | 'stations';
  /** For the user: which column gave each field. */
  columns: Partial<Record<ColumnField, string>>;
  /** The positions of the columns that are read. */
  used: number[];
  /** Whether the time's header says that it is UTC. */
  isUtc: boolean;
  read(cells: readonly unknown[]): TableReading[] | Fault;
}

export interface LayoutHints {
  /** From `--column`: a header, a position from 1, or nothing to leave the field out. */
  overrides: ReadonlyMap<ColumnField, string>;
  /** The date in the file's name, for a table that gives only the time of day. */
  fileDate?: string;
  /** Whether text may carry the apostrophe that keeps a spreadsheet from running it as a formula, as in our own CSV. */
  isGuarded?: boolean;
}

export function parseOverrides(pairs: string[]): Map<ColumnField, string> {
  return new Map(
    pairs.map((pair) => {
      const [, name = '', header = ''] = /^([^=]*)=(.*)$/s.exec(pair) ?? [];
      const field = fieldNamed(name);
      if (!field)
        throw new UserError(`--column takes field=header, not "${pair}"; the fields are ${COLUMN_FIELDS.join(', ')}`);
      return [field, header.trim()];
    }),
  );
}

function findColumn(headers: readonly string[], wanted: string): number | undefined {
  const byName = [headers.indexOf(wanted), headers.map(fold).indexOf(fold(wanted) || wanted)].find(
    (position) => position >= 0,
  );
  return /^\d+$/.test(wanted) && Number(wanted) >= 1 && Number(wanted) <= headers.length ? Number(wanted) - 1 : byName;
}

/** Each field's position. An override that names a header which is not there is left to the caller to report. */
export function choosePositions(
  headers: readonly string[],
  overrides: LayoutHints['overrides'],
): Map<ColumnField, number> {
  const positions = new Map<ColumnField, number>();
  for (const [field, wanted] of overrides) {
    const position = wanted === '' ? undefined : findColumn(headers, wanted);
    if (position !== undefined) positions.set(field, position);
  }
  const taken = new Set(positions.values());
  const claims = headers.flatMap((header, position) => {
    const meaning = meaningOf(header);
    return meaning && !taken.has(position) && overrides.get(meaning.field) !== '' ? { ...meaning, position } : [];
  });
  for (const { field, position } of claims.sort((a, b) => a.rank - b.rank))
    if (!positions.has(field)) positions.set(field, position);
  return positions;
}

const CLOCK_ONLY = /^\d\d?([:h]\d\d(:\d\d([.,]\d+)?)?)?(\s*[ap]\.?m\.?)?$/i;

/** Joins a time of day to its date, which is in another column or in the file's name. */
function joinTime(time: unknown, date: unknown): unknown {
  const clock = typeof time === 'string' || typeof time === 'number' ? String(time).trim() : '';
  if (isBlank(date) || (time !== undefined && !CLOCK_ONLY.test(clock))) return time;
  const day =
    date instanceof Date
      ? date.toISOString().slice(0, 10)
      : String(date)
          .trim()
          .replace(/[T ]00:00(:00(\.0+)?)?$/, '');
  if (time === undefined || day.includes(':')) return date;
  return `${day} ${clock.replace(/^(\d\d?)(?![\d:h])/, '$1:00')}`;
}

function splitLocation(cell: unknown, header: string): Pick<LooseReading, 'lat' | 'lon'> {
  // GeoJSON and Elasticsearch put longitude first in a list; open-data portals put latitude first.
  if (Array.isArray(cell) && !/location|geometry|coordinates/i.test(header)) return { lat: cell[0], lon: cell[1] };
  const pair =
    typeof cell === 'string'
      ? /^[\s([]*(-?\d+(?:[.,]\d+)?)\s*[,; ]\s*(-?\d+(?:[.,]\d+)?)[\s)\]]*$/.exec(cell)
      : undefined;
  if (pair) return { lat: pair[1], lon: pair[2] };
  try {
    // Many a place's name is also a valid geohash.
    return typeof cell === 'string' && /^\D*$/.test(cell) ? {} : parsePoint(cell);
  } catch {
    return {};
  }
}

const unguard = (cell: unknown) =>
  typeof cell === 'string' && cell[0] === "'" ? cell.replace(/^'(?='*[-=+@\t\r])/, '') : cell;

function longLayout(
  headers: readonly string[],
  positions: Map<ColumnField, number>,
  { fileDate, isGuarded }: LayoutHints,
): Layout {
  const headerAt = (position: number) => headers[position]?.trim() || `column ${position + 1}`;
  const direct = READING_FIELDS.flatMap((field) => {
    const position = positions.get(field);
    return position === undefined ? [] : { field, position };
  });
  const [time = -1, date = -1] = [positions.get('timestamp'), positions.get('date')];
  const location = positions.has('lat') && positions.has('lon') ? undefined : positions.get('location');
  const isNameOnly = !positions.has('station');
  return {
    kind: positions.has('bicycles') ? 'observations' : 'stations',
    columns: Object.fromEntries(
      COLUMN_FIELDS.flatMap((field) => (positions.has(field) ? [[field, headerAt(positions.get(field) ?? 0)]] : [])),
    ),
    used: [...new Set(positions.values())],
    isUtc: saysUtc(headers[time] ?? '') || saysUtc(headers[date] ?? ''),
    read(cells) {
      const row: TableReading = {
        time: time < 0 ? cells[date] : joinTime(cells[time] ?? '', cells[date] ?? fileDate),
        isNameOnly,
      };
      for (const { field, position } of direct) row[field] = cells[position];
      if (isGuarded) {
        row.name = unguard(row.name);
        row.station = unguard(row.station);
      }
      if (isNameOnly) row.station = row.name;
      return [location === undefined ? row : Object.assign(row, splitLocation(cells[location], headerAt(location)))];
    },
  };
}

/** A column for each station, holding its bikes. */
function wideLayout(
  headers: readonly string[],
  positions: Map<ColumnField, number>,
  { fileDate }: LayoutHints,
): Layout {
  const date = positions.get('date') ?? -1;
  const time = positions.get('timestamp') ?? Math.max(date, 0);
  const stations = headers.flatMap((name, position) =>
    position === time || position === date || name.trim() === '' ? [] : { name, position },
  );
  return {
    kind: 'observations',
    columns: {
      timestamp: headers[time]?.trim() || `column ${time + 1}`,
      bicycles: `${stations.length} columns, one for each station`,
    },
    used: headers.map((_, position) => position),
    isUtc: saysUtc(headers[time] ?? ''),
    read(cells) {
      const when = joinTime(cells[time] ?? '', date === time ? undefined : (cells[date] ?? fileDate));
      return stations
        .filter(({ position }) => !isBlank(cells[position]))
        .map(({ name, position }) => ({ time: when, station: name, bicycles: cells[position], isNameOnly: true }));
    },
  };
}

/** Only if nothing but the time is recognised and all else is small counts; otherwise unknown headers would pass for stations. */
function looksWide(
  headers: readonly string[],
  positions: Map<ColumnField, number>,
  sample: readonly (readonly unknown[])[],
): boolean {
  const times = [positions.get('timestamp'), positions.get('date')].filter((each) => each !== undefined);
  if (times.length === 0 && headers[0]?.trim() !== '') return false;
  const isCount = (cell: unknown, position: number) =>
    (times.length === 0 ? position === 0 : times.includes(position)) ||
    isBlank(cell) ||
    Number.isInteger(looseNumber(cell));
  const moments = new Set(
    sample.map((cells) => (times.length === 0 ? [0] : times).map((position) => cells[position]).join()),
  );
  const named = headers.filter((header) => header.trim() !== '').length;
  const isMostlyUnknown = positions.size - times.length <= named / 20;
  return (
    named - times.length >= 2 &&
    isMostlyUnknown &&
    moments.size > sample.length / 2 &&
    sample.filter((cells) => cells.every(isCount)).length > sample.length / 2
  );
}

/** Works out what a table holds from its headers and first rows. Throws, naming what is missing, if that cannot be done. */
export function chooseLayout(
  headers: readonly string[],
  sample: readonly (readonly unknown[])[],
  hints: LayoutHints,
): Layout {
  const positions = choosePositions(headers, hints.overrides);
  const has = (...fields: ColumnField[]) => fields.some((field) => positions.has(field));
  const isList =
    !has('bicycles', 'locks') && has('station', 'name') && (has('lat', 'location') || !has('timestamp', 'date'));
  if (!has('bicycles') && looksWide(headers, positions, sample)) return wideLayout(headers, positions, hints);
  if (isList && has('lat', 'location', 'name')) return longLayout(headers, positions, hints);

  const found = `its columns are ${show(headers.map((header) => header.trim()).join(', '))}`;
  const absent = [...hints.overrides].find(([, wanted]) => wanted !== '' && findColumn(headers, wanted) === undefined);
  if (absent) throw new Error(`it has no column "${absent[1]}" for ${absent[0]}: ${found}`);
  const missing = [
    has('timestamp', 'date') || 'timestamp',
    has('station', 'name') || 'station',
    has('bicycles') || 'bicycles',
  ].filter((each) => each !== true);
  if (missing.length > 0) {
    throw new Error(
      `no column is recognised as ${missing.join(' or ')} (${found}); name it with --column ${missing[0]}=<header or position>`,
    );
  }
  return longLayout(headers, positions, hints);
}

import { unorderedDate } from '../../common/times';
import { fieldsOf, findTripLayout } from '../../trips/layout';
import { isTripColumn } from '../../trips/overrides';
import { listInputs } from '../inputs';
import { type ReadOptions, readContents } from '../read-entry';
import type { ImportHooks, ImportRequest } from '../request';
import { rolesOf } from '../roles/layout';
import { parseOverrides } from '../roles/overrides';
import { cellsAt, type SourceTable } from '../source-table';
import { layoutOf, tableJudge } from '../table-kind';
import { unpack } from '../unpack';

const ROWS_SHOWN = 6;
const COLUMNS_SHOWN = 60;
const LONGEST_CELL = 80;
/** Past these, an archive is taken to hold nothing but feeds' replies, which have no columns to show. */
const ENTRIES_TRIED = 20;

/** The start of a table, with what each column is taken for. */
export interface TablePreview {
  file: string;
  holdsTrips: boolean;
  /** How many columns it has, of which only the first may be here. */
  width: number;
  headers: string[];
  roles: (string | null)[];
  /** In a wide table, the positions of the columns that each hold one station's or one time's counts. */
  spread: number[];
  rows: string[][];
  /** Whether it has a date such as 03/04/2024. */
  hasSlashedDates: boolean;
}

export interface FirstTables {
  table?: TablePreview;
  list?: TablePreview;
  /** The sheets or database tables that there are to choose from. */
  tables: string[];
}

type RolesOf = (table: SourceTable) => Partial<Record<string, number[]>>;

function cellText(value: unknown): string {
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? '' : value.toISOString();
  const plain = (_: string, each: unknown) => (typeof each === 'bigint' ? String(each) : each);
  const text = typeof value === 'object' && value !== null ? JSON.stringify(value, plain) : String(value ?? '');
  return text.slice(0, LONGEST_CELL);
}

function show(table: SourceTable, positions: ReturnType<RolesOf>, layout?: ReturnType<typeof layoutOf>): TablePreview {
  const wide = layout === 'trips' ? undefined : layout?.wide;
  const headers = table.headers.slice(0, COLUMNS_SHOWN);
  const rows = Array.from({ length: Math.min(ROWS_SHOWN, table.sample.rowCount) }, (_, row) =>
    cellsAt(table.sample, row).slice(0, COLUMNS_SHOWN).map(cellText),
  );
  return {
    file: table.entry.name,
    holdsTrips: layout === 'trips',
    spread:
      wide?.groups
        .flatMap((group) => group.positions.flatMap((each) => each ?? []))
        .filter((each) => each < COLUMNS_SHOWN) ?? [],
    width: table.headers.length,
    headers,
    roles: headers.map(
      (_, position) => Object.keys(positions).find((field) => positions[field]?.includes(position)) ?? null,
    ),
    rows,
    hasSlashedDates: rows.flat().some((cell) => unorderedDate(cell) !== undefined),
  };
}

function tripRoles(table: SourceTable, columns: string[]): ReturnType<RolesOf> {
  const layout = findTripLayout(table, columns);
  const fields = !layout || layout instanceof Error ? [] : fieldsOf(layout);
  return Object.fromEntries(fields.map(([field, { position }]) => [field, [position]]));
}

/**
 * The first table of rows and the first station list of an import. Whatever cannot be read is passed over, as the
 * import itself says why. `surveyed` is the import's own choice of roles, if it got so far.
 */
export async function firstTables(
  request: ImportRequest,
  { nameOf, signal }: ImportHooks,
  zone: string | undefined,
  surveyed: RolesOf | undefined,
): Promise<FirstTables> {
  const { columns, encoding, table: wanted } = request;
  const overrides = parseOverrides(columns.filter((column) => !isTripColumn(column)));
  const options: ReadOptions = { overrides, encoding, zone, tell: () => {} };
  const found: FirstTables = { tables: [] };
  const choice = {
    table: wanted,
    holds: tableJudge(options, columns),
    onTables(names: string[]) {
      if (found.tables.length === 0) found.tables = names;
    },
  };

  function take(table: SourceTable, isList: boolean): void {
    const layout = isList ? undefined : layoutOf(table, options, columns);
    const roles = () => (isList || !surveyed ? rolesOf(table, { ...options, isList }) : surveyed(table));
    if (layout === 'trips') found.table ??= show(table, tripRoles(table, columns), layout);
    else if (isList || layout?.kind === 'stations') found.list ??= show(table, roles());
    else found.table ??= show(table, roles(), layout);
  }

  for (const isList of [true, false]) {
    let tried = 0;
    const isDone = () => ++tried > ENTRIES_TRIED || signal?.aborted || (found.list && (isList || found.table));
    for (const input of await listInputs(
      isList ? request.stations : request.paths,
      nameOf,
      isList ? { holds: choice.holds, wantsLists: true } : choice,
    )) {
      if (isDone()) break;
      try {
        for await (const entry of unpack(
          input,
          () => {},
          () => {},
        )) {
          for await (const content of readContents(entry, options)) {
            if (content.kind === 'table') take(content.table, isList);
            break;
          }
          // Getting to an archive's next member may mean unpacking all of this one.
          if (found.table || isDone()) break;
        }
      } catch {
        // As above.
      }
    }
  }
  return found;
}

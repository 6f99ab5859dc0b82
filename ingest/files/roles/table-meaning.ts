import { timeInName } from '../file-names';
import type { SourceTable } from '../source-table';
import type { Archive } from './archives';
import { COLUMN_FIELDS, type ColumnField, saysUtc } from './column-names';
import type { Draft } from './draft';
import { isMostly, type Profile } from './profile';
import { type ClockUnit, TIME_FIELDS } from './time-cells';
import { clockUnitOf, isReportTime } from './time-roles';
import type { Wide } from './wide';

/** What a table's columns mean. Where no column gives the time or the station, the file's name does. */
export interface Layout {
  kind: 'observations' | 'stations';
  /** Each field's columns; in a wide table, after `unpivot`. */
  positions: Map<ColumnField, number[]>;
  /** For the user: which column gave each field. */
  columns: Record<string, string>;
  /** The positions of the table's columns that are read. */
  used: number[];
  notes: string[];
  wide?: Wide & { sumLine?: number };
  archive?: Archive;
  /** A second time of each row, which may show the zone of the first, or which pass of a repeated hour it is. */
  otherTime?: { position: number; isReport: boolean };
  /** Whether the time is each station's last report, rather than the poll's. */
  isReportTime: boolean;
  /** Whether the header, or the archive, says that times with no offset are UTC. */
  isUtc: boolean;
  /** The counts whose blanks mean 0. */
  blankIsZero?: ColumnField[];
  /** What stands for the station in rows that sum the others. */
  sumStation?: string;
  clockUnit: ClockUnit;
  isLonFirst: boolean;
  /** Whether stations go by their names. */
  mayBeName: boolean;
}

export type Sampled = Pick<SourceTable, 'entry' | 'headers' | 'sample'>;

/** A saved reply in JSON or XML is one snapshot, so the time at which its file was changed is better than none. */
export const hasFileTime = ({ name, takenAt, head }: Sampled['entry']) =>
  takenAt !== undefined || timeInName(name).time !== undefined || /^\W{0,3}[[{<]/.test(head.toString('latin1', 0, 8));

/** Whether nothing dates a table but the time at which its file was last changed. */
export const isUndated = ({ positions }: Layout, { name, takenAt }: Sampled['entry']) =>
  !TIME_FIELDS.some((field) => positions.has(field)) && takenAt === undefined && !timeInName(name).time;

/** A column that says of every row that its time is UTC. */
const namesUtc = ({ distinct, column }: Profile) =>
  distinct === 1 && /^(UTC|GMT|Etc\/UTC)$/.test(String(column.values[1]));

export function describe(draft: Draft, kind: Layout['kind'], rest: Partial<Layout>): Layout {
  const fields = COLUMN_FIELDS.filter((field) => draft.roles.has(field));
  const positions = new Map(
    fields.map((field) => [field, (draft.roles.get(field) ?? []).map(({ position }) => position)]),
  );
  const { archive, otherTime } = rest;
  const beside = draft.profiles.filter(
    ({ header, position }) =>
      header === archive?.otherId || header === archive?.extra || position === otherTime?.position,
  );
  const [timestamp, hour, station] = [draft.get('timestamp'), draft.get('hour'), draft.get('station')];
  return {
    kind,
    positions,
    columns: Object.fromEntries(fields.map((field) => [field, draft.label(field)])),
    used: [...new Set([...[...positions.values()].flat(), ...beside.map(({ position }) => position)])],
    notes: draft.notes,
    isReportTime: timestamp !== undefined && isReportTime(timestamp),
    isUtc:
      archive !== undefined ||
      draft.profiles.some(namesUtc) ||
      TIME_FIELDS.some((field) => saysUtc(draft.get(field)?.header ?? '')),
    clockUnit: hour ? clockUnitOf(hour) : 'hours',
    isLonFirst: false,
    mayBeName: !station || isMostly(station, 'words'),
    ...rest,
  };
}

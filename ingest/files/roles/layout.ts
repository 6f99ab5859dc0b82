import { at } from '@/lib/arrays';
import { stemOf, timeInName } from '../file-names';
import { type Archive, archiveOf } from './archives';
import {
  checkCounts,
  checkKeysFilled,
  checkOneStation,
  checkOverrides,
  checkRowsDiffer,
  checkStationsStay,
  refuseMissing,
} from './checks';
import { COLUMN_FIELDS, type ColumnField } from './column-names';
import { CountRoles } from './count-roles';
import { Draft, type Hints } from './draft';
import { chooseFlags } from './flag-roles';
import { findBlankZeros, findSumStation } from './habits';
import { wordsOf } from './header-words';
import { choosePlace } from './place-roles';
import { type Profile, profileTable } from './profile';
import { keyOf, stepsWithin } from './relations';
import { chooseStation } from './station-roles';
import { describe, hasFileTime, type Layout, type Sampled } from './table-meaning';
import { TIME_FIELDS } from './time-cells';
import { chooseTime, findTimeOptions, hasOnlyReportTimes, isReportTime } from './time-roles';
import { type Timing, timingOf } from './timing';
import { unpivot } from './unpivot';
import { findWide, type Wide } from './wide';

/** About as many rows as a long table's sample has. */
const UNPIVOTED_SAMPLE = 20_000;

function applyArchive(draft: Draft, { roles, otherId, extra }: Archive): void {
  for (const field of COLUMN_FIELDS)
    draft.offer(
      field,
      draft.unused.find(({ header }) => header === roles[field]),
    );
  for (const each of draft.unused) if (each.header === otherId || each.header === extra) draft.spare.add(each);
}

function wideLayout(table: Sampled, wide: Wide, hints: Hints): Layout {
  const words = wordsOf(stemOf(table.entry.name));
  if (wide.fields.length === 1 && (words.has('dock') || words.has('free')) && !words.has('bike'))
    throw new Error(
      'its name says that it counts docks, and a table with a column for each station or time is read as bikes; rename it if it counts bikes',
    );
  const { headers, sample } = table;
  const sumLine = wide.sumRow === undefined ? undefined : sample.lineOf(wide.sumRow);
  const rows = Math.min(sample.rowCount, Math.max(3, Math.ceil(UNPIVOTED_SAMPLE / wide.groups.length)));
  const long = {
    entry: table.entry,
    headers: [
      ...wide.kept.map((position) => at(headers, position).trim() || `column ${position + 1}`),
      'the headers',
      ...wide.fields,
    ],
    sample: unpivot(wide, sample, sumLine, rows),
  };
  const overrides = new Map(
    [...hints.overrides].map(([field, wanted]) => [
      field,
      /^\d+$/.test(wanted) ? String(wide.kept.indexOf(Number(wanted) - 1) + 1) : wanted,
    ]),
  );
  for (const [i, field] of [wide.across, ...wide.fields].entries())
    overrides.set(field, String(wide.kept.length + i + 1));
  const layout = longLayout(long, new Draft(profileTable(long), { ...hints, overrides }), false);
  const each = `${wide.groups.length} columns, one for each ${wide.across === 'station' ? 'station' : 'time'}`;
  return {
    ...layout,
    columns: { ...layout.columns, ...Object.fromEntries(wide.fields.map((field) => [field, each])) },
    used: [...wide.kept, ...wide.groups.flatMap(({ positions }) => positions.flatMap((position) => position ?? []))],
    notes: [...wide.notes, ...layout.notes],
    wide: { ...wide, sumLine },
    mayBeName: wide.across === 'station' || layout.mayBeName,
  };
}

/** A table with no bikes is a list, unless counts of some kind change in it, or it is one moment's. */
function isList(draft: Draft, counts: CountRoles, timing: Timing, station: Profile[]): boolean {
  const hasPlace = draft.roles.has('lat') || draft.roles.has('location');
  if (station.length === 0 || !(hasPlace || draft.roles.has('name'))) return false;
  if (draft.hints.isList) return true;
  if (draft.roles.has('locks') || counts.moving.length > 0) return false;
  const isOneMoment = timing.columns.length > 0 && !timing.isSeries && counts.unclaimed.length >= 2;
  return timing.columns.length === 0 || (hasPlace && !isOneMoment);
}

function longLayout(table: Sampled, draft: Draft, mayBeWide: boolean): Layout {
  const { entry } = table;
  const { hints, rowCount } = draft;
  const archive = archiveOf(table.headers);
  if (archive) applyArchive(draft, archive);
  const fileDate = timeInName(entry.name).date;
  const options = findTimeOptions(draft, fileDate !== undefined);
  const timing = hints.isList ? timingOf([], rowCount, undefined) : timingOf(options, rowCount, fileDate);
  const wide = mayBeWide ? findWide(draft, timing) : undefined;
  if (wide) return wideLayout(table, wide, hints);

  const isLonFirst = choosePlace(draft);
  const station = chooseStation(draft, timing);
  let other = chooseTime(draft, options, station);
  if (hasOnlyReportTimes(draft, station, entry.name)) {
    other = draft.get('timestamp');
    draft.roles.delete('timestamp');
  }
  const steps = stepsWithin(keyOf(station, rowCount));
  const counts = new CountRoles(draft, steps);
  counts.choose();
  chooseFlags(draft);
  if (!draft.roles.has('bicycles') && isList(draft, counts, timing, station)) {
    for (const field of TIME_FIELDS) draft.roles.delete(field);
    return describe(draft, 'stations', { isLonFirst });
  }

  if (rowCount === 0) return describe(draft, 'observations', { archive });

  const hasClock = draft.roles.has('timestamp') || draft.roles.has('hour');
  if (!hasClock && (entry.takenAt !== undefined || timeInName(entry.name).time))
    for (const field of TIME_FIELDS) draft.roles.delete(field);
  const hasTime = TIME_FIELDS.some((field) => draft.roles.has(field));
  // Further down a long file, a column that has had one value so far may turn out to be the station.
  const isOneStation =
    hasTime &&
    !timeInName(stemOf(entry.name)).date &&
    !(rowCount > 5000 && draft.unnamed.some(({ distinct }) => distinct === 1));
  const missing = [
    hasTime || hasFileTime(entry) ? [] : 'timestamp',
    station.length > 0 || isOneStation ? [] : 'station',
    draft.roles.has('bicycles') ? [] : 'bicycles',
  ].flat();
  if (missing.length > 0) refuseMissing(draft, missing);
  checkOverrides(draft);
  checkCounts(draft);
  if (station.length === 0) checkOneStation(draft);
  // An archive's rows of one name may be two stations, which no flag could tell apart.
  if (!archive) checkKeysFilled(draft, station);
  if (!archive) checkRowsDiffer(draft, station);
  if (!archive) checkStationsStay(draft, station);
  const layout = describe(draft, 'observations', {
    archive,
    isLonFirst,
    blankIsZero: findBlankZeros(draft, steps),
    sumStation: findSumStation(draft, station),
    otherTime: other && { position: other.position, isReport: isReportTime(other) },
  });
  if (station.length === 0) {
    layout.columns.station = "the file's name";
    layout.notes.push(
      'No column tells stations apart, so each file is one station, named after it. --column station= overrides that.',
    );
  }
  if (!hasTime) layout.columns.timestamp = entry.takenAt === undefined ? "the file's name or date" : 'the commit';
  return layout;
}

/** Works out what a table holds from its headers and first rows. Throws, naming the cause and the flag, if that cannot be done. */
export const chooseLayout = (table: Sampled, hints: Hints) =>
  longLayout(table, new Draft(profileTable(table), hints), true);

/** Each field's columns, as far as they can be worked out, also in a table that is refused. A wide table's counts have none. */
export function rolesOf(table: Sampled, hints: Hints): Partial<Record<ColumnField, number[]>> {
  const draft = new Draft(profileTable(table), hints);
  try {
    const { wide, positions } = longLayout(table, draft, true);
    if (wide) {
      const kept = [...positions].map(
        ([field, each]) => [field, each.flatMap((position) => wide.kept[position] ?? [])] as const,
      );
      return Object.fromEntries(kept.filter(([, each]) => each.length > 0));
    }
  } catch {
    // The import reports why; what was settled until then still stands.
  }
  return Object.fromEntries([...draft.roles].map(([field, each]) => [field, each.map(({ position }) => position)]));
}

import { at } from '@/lib/arrays';
import { show } from '@/lib/json';
import { meaningOf } from './column-names';
import { type Draft, fieldOf } from './draft';
import { wordsOf } from './header-words';
import { findColumns } from './overrides';
import { flagValueOf, isMostly, labelOf, numberAt, type Profile } from './profile';
import { clashShare, keyOf, stepsWithin, sumAt } from './relations';
import { TIME_FIELDS } from './time-cells';

// What is asked of the chosen columns before anything is stored. Each check throws, naming the flag that settles it.

const EXAMPLE = '--column timestamp=1 --column station=2 --column bicycles=3';

const listColumns = ({ profiles }: Draft) => `its columns are ${show(profiles.map(labelOf).join(', '))}`;

export function checkOverrides(draft: Draft): void {
  const headers = draft.profiles.map(({ header }) => header);
  const absent = [...draft.hints.overrides].find(([, wanted]) => wanted !== '' && !findColumns(headers, wanted));
  if (absent) throw new Error(`it has no column "${absent[1]}" for ${absent[0]}: ${listColumns(draft)}`);
}

const rowPerKind = (kinds: Profile) =>
  new Error(
    `it has a row for each kind of count in ${labelOf(kinds)}; give each kind a column, or keep only the rows of bikes and name their column with --column bicycles=`,
  );

/** Whether a column's values are the headers of counts, as in what time-series databases export. */
const listsKinds = ({ distinct, column }: Profile) =>
  distinct > 1 && distinct < 20 && column.values.some((value) => meaningOf(String(value))?.field === 'locks');

export function refuseMissing(draft: Draft, missing: string[]): never {
  checkOverrides(draft);
  const kinds = missing.includes('bicycles') ? draft.unnamed.find(listsKinds) : undefined;
  if (kinds) throw rowPerKind(kinds);
  if (draft.profiles.every(({ header }) => header === ''))
    throw new Error(
      `it has no header row, and its values do not show the ${missing.join(' or ')}: give the columns' positions, as in ${EXAMPLE}`,
    );
  throw new Error(
    `no column is recognised as ${missing.join(' or ')} (${listColumns(draft)}); name it with --column ${missing[0]}=<header or position>`,
  );
}

/** Keeping only the rows whose average happens to be whole, or whose count is below "5+", would give figures of nothing. */
export function checkCounts(draft: Draft): void {
  for (const field of ['bicycles', 'locks'] as const) {
    const counts = draft.get(field);
    if (!counts || counts.filled < 10) continue;
    const bound = counts.column.values.find((value) => /^\s*([<>]=?\s*\d+|\d+\s*\+)\s*$/.test(String(value)));
    const isBounded = bound !== undefined && counts.share.number < 0.95;
    if (!isBounded && counts.share.number - counts.share.whole <= 0.2) continue;
    const other = field === 'locks' ? ', or leave it out with --column locks=' : '';
    throw new Error(
      `${labelOf(counts)} holds ${isBounded ? `bounds such as "${bound}"` : 'averages or ratios'}, not counts; name the column of counts with --column ${field}=<header or position>${other}`,
    );
  }
}

/** A spreadsheet with merged cells has the time, or the station, only in the first row of each group. */
export function checkKeysFilled(draft: Draft, station: Profile[]): void {
  const counted = draft.get('bicycles')?.filled ?? 0;
  const keys = [...station, ...TIME_FIELDS.flatMap((field) => draft.get(field) ?? [])];
  const sparse = keys.find(({ filled }) => counted >= 50 && filled > 0 && filled < counted / 2);
  if (sparse)
    throw new Error(
      `${labelOf(sparse)} is blank in most rows, as when cells are merged; fill it in, or name another column with --column`,
    );
}

/** With no column for the station, the same header again and again is many stations under a row of their names. */
export function checkOneStation(draft: Draft): void {
  const bikes = draft.get('bicycles');
  if (!bikes?.header || draft.isGiven('bicycles') || !draft.unused.some(({ header }) => header === bikes.header))
    return;
  throw new Error(
    `several columns are headed ${bikes.header}; give each a header with its station, as in 17_${bikes.header}, or read one with --column bicycles=${bikes.position + 1}`,
  );
}

/** Rows of one station and time replace one another. Where many do so with other counts, part of the station or the time was missed. */
export function checkRowsDiffer(draft: Draft, station: Profile[]): void {
  const { rowCount } = draft;
  const time = TIME_FIELDS.flatMap((field) => draft.get(field) ?? []);
  const isTimeGiven = TIME_FIELDS.some((field) => draft.isGiven(field));
  if (isTimeGiven && (draft.isGiven('station') || draft.isGiven('name'))) return;
  const bikes = draft.roles.get('bicycles') ?? [];
  const clashes = stepsWithin(keyOf([...station, ...time], rowCount)).filter(
    ([before, row]) => Math.abs(sumAt(bikes, before) - sumAt(bikes, row)) > 0,
  ).length;
  if (clashes === 0 || clashes < rowCount * 0.2) return;
  if (station.length === 0) refuseMissing(draft, ['station']);
  if (time.length === 0) refuseMissing(draft, ['timestamp']);

  const problem = 'many rows have the same station and time but different counts';
  const ids = station.map(flagValueOf).join('+');
  const tellsApart = (each: Profile) => each.distinct <= 60 && clashShare([...station, ...time, each], rowCount) < 0.05;
  const parts = draft.unused.filter((each) => fieldOf(each) === undefined || fieldOf(each) === 'station');
  const part = parts.find(tellsApart);
  if (!draft.roles.has('timestamp') && !draft.roles.has('hour'))
    throw new Error(
      `${problem}, as ${draft.label('date') || 'the date'} has no time of day; name it with --column hour=${part ? flagValueOf(part) : '<header or position>'}`,
    );
  const insist = `--column station=${ids} --column ${draft.roles.has('timestamp') ? 'timestamp' : 'hour'}=${flagValueOf(draft.get('timestamp') ?? draft.get('hour') ?? at(time, 0))}`;
  const namesKinds = part?.column.values.some((value) =>
    [...wordsOf(String(value))].some((word) => word === 'dock' || word === 'electric'),
  );
  if (part && namesKinds) throw rowPerKind(part);
  if (part) {
    const asTime = isMostly(part, 'count') ? `, or of the time, with --column minute= or pm=` : '';
    throw new Error(
      `${problem}, and ${labelOf(part)} tells them apart; make it part of the station with --column station=${ids}+${flagValueOf(part)}${asTime}; or keep the last row of each with ${insist}`,
    );
  }
  if (clashes >= 50 && station.some(({ distinct }) => distinct > 1))
    throw new Error(
      `${problem}, as when am and pm are missing; name better columns with --column, or keep the last row of each with ${insist}`,
    );
}

/** About 5 km. A station may be moved, but does not go to and fro between towns. */
const FAR_DEGREES = 0.05;

/** Where stations have times of their own, two towns' stations of one number never clash, and only their places show it. */
export function checkStationsStay(draft: Draft, station: Profile[]): void {
  const lat = draft.get('lat');
  if (!lat || !draft.roles.has('station') || draft.isGiven('station')) return;
  const countLeaps = (key: Profile[]) =>
    stepsWithin(keyOf(key, draft.rowCount)).filter(([before, row]) => {
      const [from, to] = [numberAt(lat, before), numberAt(lat, row)];
      return from !== 0 && to !== 0 && Math.abs(from - to) > FAR_DEGREES;
    }).length;
  const leaps = countLeaps(station);
  if (leaps < Math.max(10, draft.rowCount * 0.02)) return;
  const ids = station.map(flagValueOf).join('+');
  const town = draft.unused.find((each) => each.distinct <= 60 && countLeaps([...station, each]) <= leaps / 50);
  throw new Error(
    `stations far apart have the same ${draft.label('station')}; tell them apart with --column station=${ids}+${flagValueOf(town ?? lat)}, or say --column station=${ids} if they are one`,
  );
}

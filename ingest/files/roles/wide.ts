import { at } from '@/lib/arrays';
import { isTimeOfDay, timeShape } from '../../common/times';
import { BY_WORDS, type ColumnField, meaningOf } from './column-names';
import { type Draft, fieldOf, rankOf } from './draft';
import { SUM } from './habits';
import { wordsOf } from './header-words';
import { isMostly, labelOf, numberAt, type Profile } from './profile';
import { BALANCED, clashShare, imbalance, isRowNumber, stepsWithin } from './relations';
import { keyOfSeries } from './station-roles';
import type { Timing } from './timing';

/** A table with a column of counts for each station, or for each time. */
export interface Wide {
  /** What the headers of those columns are. */
  across: 'station' | 'timestamp' | 'hour';
  /** The columns that say something of the whole row. */
  kept: number[];
  /** The fields that each station or time has a column for; `bicycles` is the first. */
  fields: ColumnField[];
  /** For each station or time, the position of each of `fields`. */
  groups: { key: string; positions: (number | undefined)[] }[];
  /** A row whose counts are the sum of the others'. */
  sumRow?: number;
  notes: string[];
}

const COUNT_FIELDS: ColumnField[] = ['bicycles', 'locks', 'ebikes', 'capacity'];
const isCounts = (profile: Profile) => profile.filled === 0 || isMostly(profile, 'whole');

/** The weather and the calendar, which analysts put beside the stations. */
const CONTEXT =
  /^(is.?)?(weekday|dow|day.?of.?week|week(end)?|working.?day|holiday|season|index|weather\w*|a?temp(erature)?|hum(idity)?|rain(fall)?|snow|precip\w*|pressure|visibility|wind.?(speed|direction)?|clouds?(.?cover)?)(.?\(.*\))?$/i;

/** Which of `size` series is the sum of the others, at all but a few of `length` points. */
function findSum(
  size: number,
  length: number,
  numberOf: (series: number, point: number) => number,
): number | undefined {
  const points = Array.from({ length: Math.min(length, 50) }, (_, point) =>
    Array.from({ length: size }, (_, series) => numberOf(series, point) || 0),
  ).filter((numbers) => numbers.filter((each) => each > 0).length > 2);
  if (points.length < 2) return undefined;
  const totals = points.map((numbers) => numbers.reduce((a, b) => a + b, 0));
  const isSum = (series: number) =>
    points.filter((numbers, i) => at(numbers, series) * 2 === totals[i]).length >= points.length * 0.9;
  return Array.from({ length: size }, (_, series) => series).find(isSum);
}

function timesAcross(draft: Draft): Wide | undefined {
  const { profiles, rowCount } = draft;
  const headed = (test: (header: string) => unknown) => profiles.filter((each) => test(each.header) && isCounts(each));
  const hours = headed((header) => /^(1?\d|0\d|2[0-4])$/.test(header));
  const hasHours =
    hours.length >= 18 && profiles.length - hours.length >= 2 && profiles.some((each) => isMostly(each, 'date'));
  const [moments, clocks] = [headed((header) => /\D|\d{10}/.test(header) && timeShape(header)), headed(isTimeOfDay)];
  const columns = moments.length >= 2 ? moments : clocks.length >= 2 ? clocks : hasHours ? hours : [];
  if (columns.length === 0) return undefined;
  const kept = profiles.filter((each) => !columns.includes(each));
  const named = kept
    .map(({ column }) => column.codes.findIndex((code) => SUM.test(String(column.values[code]))))
    .find((row) => row >= 0);
  const sumRow = named ?? findSum(rowCount, columns.length, (row, i) => numberAt(at(columns, i), row));
  return {
    across: columns === moments ? 'timestamp' : 'hour',
    kept: kept.filter((each) => !SUM.test(each.header)).map(({ position }) => position),
    fields: ['bicycles'],
    groups: columns.map(({ header, position }) => ({ key: header, positions: [position] })),
    sumRow,
    notes: sumRow === undefined ? [] : ['The row that sums the others is no station, and is left out.'],
  };
}

/** Headers such as "Alder_bikes" and "Alder_docks", or "bikes.17": a station, and a field that other stations have too. */
function splitHeaders(columns: Profile[]): Pick<Wide, 'fields' | 'groups'> | undefined {
  const splits = columns.map(({ header }) =>
    [...header.matchAll(/[\s_.:(-]+/g)]
      .flatMap(({ index, 0: gap }) => {
        const [before, after] = [header.slice(0, index), header.slice(index + gap.length)];
        return [
          { key: before, part: after },
          { key: after, part: before },
        ];
      })
      .flatMap((split) => ({ ...split, field: meaningOf(split.part)?.field }))
      .filter(({ field, key }) => field && COUNT_FIELDS.includes(field) && key !== ''),
  );
  const uses = new Map<string, number>();
  for (const { part } of splits.flat()) uses.set(part, (uses.get(part) ?? 0) + 1);
  const weight = ({ part }: { part: string }) => (uses.get(part) ?? 0) + part.length / 1000;
  const chosen = splits.flatMap((each) => each.sort((a, b) => weight(b) - weight(a))[0] ?? []);
  const keys = [...new Set(chosen.map(({ key }) => key))];
  const isQualifier = (key: string) =>
    /^(n|nb|num|no)$/i.test(key) || [...wordsOf(key)].some((word) => word !== 'station' && word !== 'area');
  if (chosen.length < columns.length || keys.length < 2 || keys.filter(isQualifier).length >= keys.length / 2)
    return undefined;
  const fields = COUNT_FIELDS.filter((field) => chosen.some((each) => each.field === field));
  if (fields[0] !== 'bicycles' || chosen.some(({ part }) => uses.get(part) === 1)) return undefined;
  const positions = new Map(chosen.map(({ key, field }, i) => [`${field} ${key}`, at(columns, i).position]));
  return {
    fields,
    groups: keys.map((key) => ({ key, positions: fields.map((field) => positions.get(`${field} ${key}`)) })),
  };
}

/** Whether a few columns under unknown headers are rather a station's id, its bikes and its docks. */
function couldBeLong(draft: Draft, columns: Profile[], timing: Timing): boolean {
  const isPlaceName = ({ header }: Profile) =>
    /^\p{Lu}\p{Ll}+( \p{Lu}\p{Ll}+)+$/u.test(header) && wordsOf(header).has('station');
  const speaksOfCounts = (each: Profile) =>
    COUNT_FIELDS.some((field) => field === fieldOf(each)) || wordsOf(each.header).has('available');
  if (columns.some((each) => speaksOfCounts(each) && !isPlaceName(each))) return true;
  const steps = stepsWithin(new Int32Array(draft.rowCount));
  const isPair = (a: Profile, b: Profile) => steps.length >= 3 && imbalance([a], [b], steps) <= BALANCED / 2;
  return columns.some((a) => columns.some((b) => isPair(a, b))) || keyOfSeries(draft, timing) !== undefined;
}

function stationsAcross(draft: Draft, timing: Timing): Wide | undefined {
  const { rowCount } = draft;
  const rest = draft.unused.filter((each) => each.header !== '' && !(rowCount > 5 && isRowNumber(each)));
  const counts = rest.filter(isCounts);
  const isKnown = (each: Profile) => rankOf(each) < BY_WORDS / 2;
  if (timing.columns.length === 0 || counts.length < 2 || counts.length < rest.length * 0.75) return undefined;
  if (clashShare(timing.columns, rowCount) >= 0.5 || rest.filter(isKnown).length > rest.length / 20) return undefined;
  const kept = [...draft.spare, ...[...draft.roles.values()].flat()].map(({ position }) => position);
  const split = splitHeaders(counts);
  if (split) return { across: 'station', kept, ...split, notes: [] };
  if (counts.length <= 12 && couldBeLong(draft, counts, timing)) return undefined;

  // Where nearly all stations go by numbers, a column that goes by words is something else.
  const isNumbered = counts.filter(({ header }) => /\d/.test(header)).length >= Math.max(10, counts.length * 0.8);
  const isOther = ({ header }: Profile) =>
    CONTEXT.test(header) || SUM.test(header) || (isNumbered && !/\d/.test(header));
  const candidates = counts.filter((each) => !isOther(each));
  if (rest.filter(({ header }) => CONTEXT.test(header)).length >= Math.max(2, candidates.length)) return undefined;
  const sum = findSum(candidates.length, rowCount, (i, row) => numberAt(at(candidates, i), row));
  const stations = candidates.filter((_, i) => i !== sum);
  const left = rest.filter((each) => !stations.includes(each)).map(labelOf);
  return {
    across: 'station',
    kept,
    fields: ['bicycles'],
    groups: stations.map(({ header, position }) => ({ key: header, positions: [position] })),
    notes: left.length > 0 ? [`Left out, as sums or as no counts of a station: ${left.slice(0, 10).join(', ')}.`] : [],
  };
}

export function findWide(draft: Draft, timing: Timing): Wide | undefined {
  if (draft.roles.has('bicycles') || draft.hints.isList) return undefined;
  return timesAcross(draft) ?? (draft.roles.has('station') ? undefined : stationsAcross(draft, timing));
}

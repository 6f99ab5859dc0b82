import { UserError } from '@/lib/errors';
import { HOUR, MINUTE } from '@/lib/time/duration';
import { meaningOf } from '../files/roles/column-names';
import { isMostly, labelOf, type Profile, profileTable } from '../files/roles/profile';
import type { SourceTable } from '../files/source-table';
import { type DurationColumn, findDuration } from './durations';
import { type EndColumns, fansOut, namedEnd, saysWhere, unnamedEnds } from './end-columns';
import { type End, endOf, speaksOf } from './headers';
import { findBike, findRider } from './kinds';
import { placeColumns, placedOr } from './overrides';
import { findTimes, isCutTo, lengthsOf, medianOf, type TripTimes } from './time-columns';
import type { TimeColumns } from './times';

/** What the columns of a table of trips mean. No other column is read, so nothing about a rider can be stored. */
export interface TripLayout {
  startTime: TimeColumns;
  endTime?: TimeColumns;
  duration?: DurationColumn;
  start: EndColumns;
  end: EndColumns;
  rider?: Profile;
  bike?: Profile;
  /** The bike's or the trip's number. It is not stored, but helps to tell two trips that look alike from one. */
  identity?: Profile;
  /** What was guessed. */
  notes: string[];
}

/** A header such as "departures" may be over a count, so a number is a station only with more to show for it. */
const namesPlace = ({ station, name, lat, point }: EndColumns) =>
  (name ?? lat ?? point) !== undefined || (station !== undefined && speaksOf(station.header, 'station'));

/** For headers that say nothing: two ends are found by their values, if they are names or the times are as far apart as rides take. */
function endsByValues(profiles: Profile[], { start, end }: TripTimes, duration: DurationColumn | undefined) {
  const countsBikes = (each: Profile) => meaningOf(each.header)?.field === 'bicycles' && isMostly(each, 'count');
  if (!start || profiles.some(countsBikes)) return undefined;
  const length = end && medianOf(lengthsOf(start, end));
  const isRide = duration !== undefined || (length !== undefined && length >= 2 * MINUTE && length <= 2 * HOUR);
  if (!isRide && profiles.filter((each) => isMostly(each, 'words')).length < 2) return undefined;
  const [first, second] = unnamedEnds(profiles.filter((each) => each !== duration?.profile)) ?? [];
  if (!first || !second) return undefined;
  if (!isRide && !(first.name && second.name && fansOut(first.name, second.name))) return undefined;
  const positionOf = ({ date, clock = date }: TimeColumns) => clock.position;
  const saysEnd = endOf((first.station ?? first.name)?.header ?? '') === 'end';
  return saysEnd || (end && positionOf(end) < positionOf(start))
    ? { start: second, end: first }
    : { start: first, end: second };
}

/** Undefined if the table does not hold trips. An error if it does, but they cannot be read. */
export function findTripLayout(table: SourceTable, flags: readonly string[]): TripLayout | UserError | undefined {
  const profiles = profileTable(table);
  const hasTimes = profiles.some((each) => isMostly(each, 'moment', 'date'));
  const namesStations = (end: End) =>
    profiles.some(({ header, filled }) => filled > 0 && endOf(header) === end && speaksOf(header, 'station'));
  if (!hasTimes && !(namesStations('start') && namesStations('end'))) return undefined;
  const placed = placeColumns(flags, profiles);
  const named = { start: namedEnd(profiles, 'start', placed), end: namedEnd(profiles, 'end', placed) };
  const isNamed = saysWhere(named.start) && saysWhere(named.end);
  const isSure = placed.size > 0 || (isNamed && namesPlace(named.start) && namesPlace(named.end));

  const notes: string[] = [];
  const times = findTimes(profiles, placed);
  const duration = findDuration(profiles, times, placed, notes);
  const isTrusted = isNamed && (isSure || (times.end ?? duration) !== undefined);
  const ends = isTrusted ? named : endsByValues(profiles, times, duration);
  const hasOneEnd = saysWhere(named.start) && (placed.size > 0 || (namesPlace(named.start) && duration && times.end));
  const { start, end } = ends ?? named;
  if (!ends && !hasOneEnd) {
    return placed.size > 0 ? new UserError('say where its trips begin with --column startStation=<header>') : undefined;
  }
  if (!times.start) {
    const date = times.bareDate ? `"${labelOf(times.bareDate)}" has no time of day` : 'no column says when they began';
    return new UserError(`it holds trips, but ${date}; say where that is with --column startTime=<header>`);
  }
  const count = profiles.find((each) => speaksOf(each.header, 'count') && each.max > 1);
  if (count && !times.end && placed.size === 0)
    return new UserError(`"${labelOf(count)}" counts trips, and only files with a row for each trip can be read`);

  const origin = start.station ?? start.name;
  if (ends && !isTrusted && origin) {
    notes.push(
      `The headers do not say where trips begin, so "${labelOf(origin)}" is taken for it, by the order of the columns. --column startStation=<header> and endStation overrule that.`,
    );
  }
  if (times.start.minute) notes.push(`The minute of each start is read from "${labelOf(times.start.minute)}".`);
  const isCoarse = table.sample.rowCount >= 20 && isCutTo(times.start, HOUR);
  if (isCoarse) notes.push('These trips give only the hour in which they began.');
  return {
    startTime: times.start,
    endTime: isCoarse ? undefined : times.end,
    duration,
    start,
    end,
    rider: placedOr(placed, 'rider', findRider(profiles)),
    bike: placedOr(placed, 'bikeType', findBike(profiles)),
    identity:
      profiles.find(({ header }) => speaksOf(header, 'bikeId')) ??
      profiles.find(({ header }) => speaksOf(header, 'tripId')),
    notes,
  };
}

/** The columns that are read, under the names that `--column` has for them. */
export function fieldsOf(layout: TripLayout): [field: string, profile: Profile][] {
  const ofEnd = (end: string, time: TimeColumns | undefined, { station, name, lat, lon, point }: EndColumns) => ({
    [`${end}Date`]: time?.clock && time.date,
    [`${end}Time`]: time?.clock ?? time?.date,
    [`${end}Station`]: station,
    [`${end}Name`]: name,
    [`${end}Lat`]: lat ?? point,
    [`${end}Lon`]: lon ?? point,
  });
  const fields = {
    ...ofEnd('start', layout.startTime, layout.start),
    ...ofEnd('end', layout.endTime, layout.end),
    duration: layout.duration?.profile,
    rider: layout.rider,
    bikeType: layout.bike,
  };
  return Object.entries(fields).flatMap(([field, profile]): [string, Profile][] => (profile ? [[field, profile]] : []));
}

/** The columns to read, and those of them that are better left as bytes: the values seldom repeat, or are seldom needed. */
export function positionsOf(layout: TripLayout): { wanted: number[]; uncoded: number[] } {
  const { startTime, endTime, start, end, identity } = layout;
  const unlisted = [identity, startTime.minute, endTime?.minute].flatMap((each) => each ?? []);
  const read = [...fieldsOf(layout).map(([, profile]) => profile), ...unlisted];
  const uncoded = [
    ...[startTime, endTime].map((time) => (time?.clock ? undefined : time?.date)),
    ...[start, end].flatMap(({ station, name, lat, lon, point }) => [station && name, lat, lon, point]),
    identity,
  ];
  // A column that `--column` gave to two fields may be needed in both forms.
  const hasOneUse = (each: Profile) => read.indexOf(each) === read.lastIndexOf(each) || isMostly(each, 'point');
  const positions = (profiles: Profile[]) => [...new Set(profiles.map(({ position }) => position))];
  return { wanted: positions(read), uncoded: positions(uncoded.flatMap((each) => each ?? []).filter(hasOneUse)) };
}

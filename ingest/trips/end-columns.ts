import { at } from '@/lib/arrays';
import { isLatitudeFirst } from '../files/roles/points';
import { isMostly, numberAt, type Profile } from '../files/roles/profile';
import { type End, endOf, speaksOf } from './headers';
import { type Placed, placedOr } from './overrides';
import { isClock, medianOf } from './time-columns';

/** The columns that say where trips began, or where they ended. */
export interface EndColumns {
  station?: Profile;
  name?: Profile;
  lat?: Profile;
  lon?: Profile;
  /** Both coordinates in one cell. */
  point?: Profile;
}

export const saysWhere = ({ station, name, lat, lon, point }: EndColumns) =>
  (station ?? name ?? point ?? (lat && lon)) !== undefined;

const isCoordinate = (each: Profile, limit: number) =>
  each.share.number >= 0.8 && Math.abs(medianOf(each.numbers)) <= limit;

function isName(profile: Profile): boolean {
  const [saysName, saysId] = [speaksOf(profile.header, 'name'), speaksOf(profile.header, 'id')];
  return saysName || (!saysId && profile.share.words >= 0.5);
}

/** How sure a header is to be the station's own. */
function claimOf({ header }: Profile): number {
  const weight = (topic: 'station' | 'id' | 'name' | 'dock' | 'address', points: number) =>
    speaksOf(header, topic) ? points : 0;
  return weight('station', 4) + weight('id', 1) + weight('name', 1) + weight('dock', -3) + weight('address', -2);
}

/** In this many trips some station comes twice. */
const ROWS_THAT_REPEAT = 100;
/** With fewer repeats than this, nothing shows whether two columns go together. */
const FEWEST_REPEATS = 10;

function isLabel(each: Profile): boolean {
  if (isMostly(each, 'moment', 'date', 'point') || isClock(each)) return false;
  if ((['aside', 'lat', 'lon', 'duration'] as const).some((topic) => speaksOf(each.header, topic))) return false;
  const isSerial = each.filled >= ROWS_THAT_REPEAT && each.distinct === each.filled;
  return speaksOf(each.header, 'station') || (each.filled > 0 && each.share.decimal < 0.5 && !isSerial);
}

/** Whether each id has one name and each name one id, by and large. Undefined if the rows are too few to tell. */
function goTogether(id: Profile, name: Profile): boolean | undefined {
  if (id.filled === 0 || name.filled - name.distinct < FEWEST_REPEATS) return undefined;
  return id.distinct < id.filled && follows(id, name, 0.7) && follows(name, id, 0.7);
}

/** The id that goes with a name. Where the values cannot tell, the header must: a number could be the dock's. */
function idBeside(name: Profile, ids: Profile[]): Profile | undefined {
  const isClaimed = (each: Profile) => (goTogether(each, name) === undefined ? claimOf(each) > 0 : claimOf(each) >= 4);
  return ids.find((each) => goTogether(each, name)) ?? ids.find(isClaimed);
}

/** One end's columns, going by their headers, and by their values where several headers fit. */
export function namedEnd(profiles: Profile[], end: End, placed: Placed): EndColumns {
  const own = profiles.filter(({ header }) => endOf(header) === end);
  const coordinate = (topic: 'lat' | 'lon', limit: number) =>
    own.find((each) => speaksOf(each.header, topic) && isCoordinate(each, limit));
  const others = profiles.filter((each) => !own.includes(each) && endOf(each.header) !== undefined);
  const labels = own
    .filter(isLabel)
    .map((each) => ({ each, claim: claimOf(each) + (others.some((other) => areTwins(each, other)) ? 2 : 0) }))
    .sort((a, b) => b.claim - a.claim)
    .map(({ each }) => each);
  const ids = labels.filter((each) => !isName(each));
  const [first] = ids;
  // Beside a station's own id, a word that does not go with it is something else, such as a way of paying.
  const isStray = (each: Profile) =>
    first !== undefined &&
    claimOf(each) <= 0 &&
    claimOf(first) > 0 &&
    goTogether(first, each) === false &&
    !others.some((other) => areTwins(each, other));
  const name = labels.find((each) => isName(each) && !isStray(each));
  const station = name ? idBeside(name, ids) : first;
  return {
    station: placedOr(placed, `${end}Station`, station),
    name: placedOr(placed, `${end}Name`, name),
    lat: placedOr(placed, `${end}Lat`, coordinate('lat', 90)),
    lon: placedOr(placed, `${end}Lon`, coordinate('lon', 180)),
    point: own.find((each) => isMostly(each, 'point')),
  };
}

/** Whether two columns draw on one stock of values, and mostly differ within a row, as the two ends of trips do. */
function areTwins(a: Profile, b: Profile): boolean {
  if (Math.min(a.distinct, b.distinct) < 3 || a.distinct > 2 * b.distinct || b.distinct > 2 * a.distinct) return false;
  const codeInA = new Map(a.column.values.map((value, code) => [value, code]));
  const asA = b.column.values.map((value) => codeInA.get(value) ?? -1);
  let [shared, same] = [0, 0];
  b.column.codes.forEach((code, row) => {
    if (code === 0 || at(asA, code) < 0) return;
    shared++;
    if (at(asA, code) === a.column.codes[row]) same++;
  });
  return shared >= b.filled / 2 && same < b.filled * 0.6;
}

/** The share of the rows, among those whose `key` came before, that `agree` with the last such row. */
function steadiness(key: Profile, agree: (row: number, earlier: number) => boolean): number {
  const lastRows = new Map<number, number>();
  let [repeats, agreeing] = [0, 0];
  key.column.codes.forEach((code, row) => {
    const earlier = lastRows.get(code);
    lastRows.set(code, row);
    if (code === 0 || earlier === undefined) return;
    repeats++;
    if (agree(row, earlier)) agreeing++;
  });
  return agreeing / Math.max(1, repeats);
}

/** Whether a value of `key` always comes with the same value of the other column, or with a blank. */
const follows = (key: Profile, { column: { codes } }: Profile, share = 0.9) =>
  steadiness(key, (row, earlier) => codes[row] === codes[earlier] || codes[row] === 0 || codes[earlier] === 0) >= share;

/** Whether rows lead from one station to many, as they do not where a column names each station's neighbour. */
export const fansOut = (from: Profile, to: Profile) =>
  from.filled - from.distinct >= FEWEST_REPEATS && !follows(from, to);

/** Bikes and free docks are twins too, but for each station their sum stays the same. */
function areCounts(a: Profile, b: Profile, profiles: Profile[]): boolean {
  const sum = (row: number) => numberAt(a, row) + numberAt(b, row);
  return profiles.some(
    (key) => key !== a && key !== b && steadiness(key, (row, earlier) => Math.abs(sum(row) - sum(earlier)) <= 1) > 0.7,
  );
}

/** Both ends' columns, going by their values alone, in the order in which they stand. */
export function unnamedEnds(profiles: Profile[]): [EndColumns, EndColumns] | undefined {
  const labels = profiles.filter((each) => !isMostly(each, 'moment', 'date', 'clock', 'point', 'decimal', 'flag'));
  const twins = labels
    .flatMap((a, i) => labels.slice(i + 1).flatMap((b) => (areTwins(a, b) ? { a, b } : [])))
    .sort((x, y) => y.a.distinct - x.a.distinct);
  const names = twins.find(({ a, b }) => a.share.words >= 0.5 && b.share.words >= 0.5);
  const ids = twins.find(
    ({ a, b }) =>
      a.share.words < 0.5 && (names ? follows(a, names.a) && follows(b, names.b) : !areCounts(a, b, profiles)),
  );
  if (!names && !ids) return undefined;
  const first: EndColumns = { station: ids?.a, name: names?.a };
  const second: EndColumns = { station: ids?.b, name: names?.b };

  const [one, two, three, four, ...more] = profiles.filter((each) => isMostly(each, 'decimal'));
  if (!one || !two || !three || !four || more.length > 0) return [first, second];
  const middle = ({ numbers }: Profile) => medianOf(numbers);
  // They stand as lat, lon, lat, lon or as lat, lat, lon, lon; and either may come first.
  const [x, y, endX, endY] =
    Math.abs(middle(one) - middle(two)) < 0.2 ? [one, three, two, four] : [one, two, three, four];
  if (Math.abs(middle(x) - middle(endX)) > 0.2 || Math.abs(middle(y) - middle(endY)) > 0.2) return [first, second];
  const isInOrder = isLatitudeFirst(middle(x), middle(y), undefined) ?? !speaksOf(x.header, 'lon');
  const place = (a: Profile, b: Profile) => (isInOrder ? { lat: a, lon: b } : { lat: b, lon: a });
  return [
    { ...first, ...place(x, y) },
    { ...second, ...place(endX, endY) },
  ];
}

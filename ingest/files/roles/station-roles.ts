import { looseText } from '../../common/reading';
import { BY_WORDS } from './column-names';
import { type Draft, fieldOf, rankOf } from './draft';
import { wordsOf } from './header-words';
import { isMostly, type Profile } from './profile';
import {
  BALANCED,
  clashShare,
  countDistinct,
  imbalance,
  isRowNumber,
  keyOf,
  steadiness,
  stepsWithin,
} from './relations';
import type { Timing } from './timing';

const isUnique = ({ distinct, filled }: Profile) => distinct === filled && filled > 1;
const speaksOfStation = ({ header }: Profile) => wordsOf(header).has('station');

const couldBeKey = (profile: Profile) =>
  profile.filled > 0 &&
  !isMostly(profile, 'point') &&
  profile.share.number - profile.share.whole < 0.2 &&
  !(isMostly(profile, 'flag') && !isMostly(profile, 'number'));

/** The unused columns that nothing marks as something else. */
const freeKeys = (draft: Draft) =>
  draft.unused.filter((each) => {
    const field = fieldOf(each);
    const isIndex = each.header === '' && each.position === 0 && isRowNumber(each) && draft.profiles[1]?.header !== '';
    return (
      (field === undefined || field === 'station') && couldBeKey(each) && !isIndex && !wordsOf(each.header).has('area')
    );
  });

function knownShare(draft: Draft, { column }: Profile): number {
  const ids = column.values.slice(1, 200).flatMap((value) => looseText(value) ?? []);
  return ids.filter((id) => draft.hints.isStation?.(id)).length / (ids.length || 1);
}

/** The column by which the rows of a series fall into stations: it tells a moment's rows apart, and steadies the others. */
export function keyOfSeries(draft: Draft, timing: Timing): Profile | undefined {
  const { rowCount } = draft;
  const moving = draft.profiles.filter(
    (each) => each.distinct > 1 && !draft.spare.has(each) && !timing.columns.includes(each) && !isUnique(each),
  );
  const inFileOrder = stepsWithin(new Int32Array(rowCount));
  const sharedTimes = clashShare(timing.columns, rowCount);
  const scored = freeKeys(draft).flatMap((key) => {
    if (key.distinct < 2 || key.distinct > rowCount * 0.75) return [];
    const others = moving.filter((each) => each !== key);
    const clash = clashShare([key, ...timing.columns], rowCount);
    const steady = steadiness(others, stepsWithin(key.column.codes));
    if (sharedTimes > 0.4 && clash < 0.02) return { key, score: 1 + steady };
    if (clash > Math.max(0.02, sharedTimes * 0.98) || rowCount - key.distinct < 10) return [];
    // A lone station's free docks would steady its bikes too.
    if (
      others.some(
        (each) =>
          imbalance([key], [each], inFileOrder) <= BALANCED &&
          sharedTimes === 0 &&
          each.share.count > 0.8 &&
          key.distinct > 3,
      )
    )
      return [];
    const runs = inFileOrder.filter(([before, row]) => key.column.codes[before] !== key.column.codes[row]).length + 1;
    const isGrouped = runs === key.distinct && !timing.isSorted;
    return isGrouped || steady > steadiness(others, inFileOrder) + 0.2 ? { key, score: steady - clash } : [];
  });
  const top = Math.max(...scored.map(({ score }) => score));
  const tied = scored.filter(({ score }) => score > top - 0.15).map(({ key }) => key);
  const most = tied.filter(({ distinct }) => distinct >= Math.max(...tied.map((each) => each.distinct)) * 0.9);
  const keys = sharedTimes > 0.4 && top >= 1 ? tied : most;
  return keys.find((each) => knownShare(draft, each) > 0.8) ?? keys[0];
}

/** The id in a list or in one snapshot: it is new on every row, but does not merely number them if another will do. */
function keyOfSnapshot(draft: Draft): Profile | undefined {
  const keys = freeKeys(draft).filter(({ distinct }) => distinct >= draft.rowCount * 0.95);
  const [first, second] = keys;
  const isNumbering =
    first && isRowNumber(first) && second?.position === first.position + 1 && !isMostly(second, 'words');
  return keys.find((each) => knownShare(draft, each) > 0.8) ?? (isNumbering ? second : first);
}

/** The ids that the headers suggest and the values do not rule out, best first. */
function namedKeys(draft: Draft, timing: Timing, marks: Profile[]): Profile[] {
  const { rowCount } = draft;
  const clash = (key: Profile) => clashShare([key, ...timing.columns], rowCount);
  const named = draft
    .named('station')
    .filter((each) => each.filled > 0 && (rankOf(each) < BY_WORDS || couldBeKey(each)));
  if (named.length === 0) return [];
  const marked = Math.max(0, ...marks.map(({ distinct }) => distinct));
  const counts = named.filter((key) => {
    // A number that is new on every row, while names or places come again, is the row's own.
    const isOfRow = timing.isSeries && isUnique(key) && marked > 0 && marked <= key.distinct * 0.75;
    return !(isOfRow && (!speaksOfStation(key) || rowCount > 20));
  });
  const least = Math.min(...[...counts.filter((each) => !isUnique(each) || !timing.isSeries), ...marks].map(clash));
  const tier = (key: Profile) =>
    (speaksOfStation(key) && !isMostly(key, 'words') ? 0 : 4) +
    (knownShare(draft, key) > 0.8 ? 0 : 2) +
    Number(isMostly(key, 'words') || (!speaksOfStation(key) && key.share.whole < 1));
  return counts
    .filter((key) => clash(key) <= least + 0.1 || (speaksOfStation(key) && rankOf(key) < BY_WORDS))
    .sort((a, b) => tier(a) - tier(b));
}

function chooseId(draft: Draft, timing: Timing, name: Profile | undefined): Profile | undefined {
  const marks = [name, draft.get('lat'), draft.get('location')].flatMap((each) => (each?.filled ? each : []));
  const named = namedKeys(draft, timing, marks);
  const byValues = () => (timing.isSeries ? keyOfSeries(draft, timing) : keyOfSnapshot(draft));
  const isSound = (key: Profile) =>
    speaksOfStation(key) && rankOf(key) < BY_WORDS
      ? true
      : clashShare([key, ...timing.columns], draft.rowCount) < 0.5 &&
        !(timing.isSeries && isUnique(key) && marks.length === 0);
  const sound = named.find(isSound);
  if (sound) return sound;
  const found = byValues();
  if (name) {
    // Beside a name, an unknown column is an id only if the two go one to one, and it is no small count.
    const isPaired = found && Math.abs(found.distinct - name.distinct) <= name.distinct * 0.05 && name.distinct >= 10;
    return isPaired && !isMostly(found, 'words') ? found : named[0];
  }
  return found ?? named.find((key) => !(isUnique(key) && timing.isSorted && draft.rowCount > 2));
}

/** Gives the roles of the station's id and name. Returns the columns that tell stations apart. */
export function chooseStation(draft: Draft, timing: Timing): Profile[] {
  const names = draft.named('name').filter((each) => rankOf(each) < BY_WORDS || isMostly(each, 'words'));
  const most = Math.max(...names.map(({ distinct }) => distinct));
  const name =
    draft.get('name') ?? (draft.wants('name') ? names.find(({ distinct }) => distinct >= most / 2) : undefined);
  if (draft.wants('station')) draft.offer('station', chooseId(draft, timing, name));
  const ids = draft.roles.get('station');
  if (!ids) {
    draft.offer('name', name);
    return name ? [name] : [];
  }

  const stations = countDistinct(keyOf(ids, draft.rowCount));
  const isOneToOne = (each: Profile) =>
    stations > 1 &&
    isMostly(each, 'words') &&
    each.distinct >= stations * 0.8 &&
    countDistinct(keyOf([...ids, each], draft.rowCount)) <= stations * 1.1;
  // One name for many stations is the system's.
  const isOwn =
    name &&
    !(
      name.distinct === 1 &&
      (stations > 3 || name.header.startsWith('outer.')) &&
      name.filled === draft.rowCount &&
      stations > 1
    );
  const isAddress = (each: Profile) => wordsOf(each.header).has('area') && isOneToOne(each);
  draft.offer('name', isOwn ? name : (freeKeys(draft).find(isOneToOne) ?? draft.unnamed.find(isAddress)));
  return ids;
}

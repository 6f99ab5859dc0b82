import { at } from '@/lib/arrays';
import { joinPeriods } from '@/store/observations/change-periods';
import type { Period } from '@/store/observations/changes';
import { dayOf, NOT_CARRIED } from '@/store/observations/observation';
import { readStretches } from '@/store/observations/read-stretches';
import { rowCountOf, type Stretches } from '@/store/observations/stretches';
import type { Store } from '@/store/store';
import type { System } from '@/store/systems/systems';
import { Carrier, type CarryLimits } from './carry';
import { compare } from './compare';

export interface CarryWork {
  /** When the import had rows. */
  touched: Period[];
  /** The parts of that which are changes; and those which are known not to be, whatever was thought before. */
  changes: Period[];
  overruled: Period[];
  limits: CarryLimits;
  onProgress(fraction: number): void;
}

const without = (periods: Period[], cut: Period) =>
  periods
    .flatMap(({ first, last }) => [
      { first, last: Math.min(last, cut.first - 1) },
      { first: Math.max(first, cut.last + 1), last },
    ])
    .filter(({ first, last }) => first <= last);

const shared = (some: Period[], others: Period[]) =>
  some
    .flatMap((a) => others.map((b) => ({ first: Math.max(a.first, b.first), last: Math.min(a.last, b.last) })))
    .filter(({ first, last }) => first <= last);

const inDays = ({ first, last }: Period) => ({ first: dayOf(first), last: dayOf(last) });

/**
 * Brings the carried rows up to date around what an import has written. They follow from the stored rows alone, so the
 * order of imports cannot matter. Returns how many there are in the days that it went through.
 */
export async function carryForward(store: Store, system: System, work: CarryWork): Promise<number> {
  const { touched, changes, overruled, limits } = work;
  const before = store.changePeriods.list(system.id);
  if (before.length === 0 && changes.length === 0) return 0;
  const change = (periods: Period[]) =>
    overruled.reduce(without, joinPeriods([...periods, ...changes], limits.maxSilence));
  // A period is on record for as long as it may have carried rows, so that an interrupted import can be done again.
  const widest = store.changePeriods.update(system.id, (periods) =>
    joinPeriods([...periods, ...changes], limits.maxSilence),
  );
  const around = touched.map(({ first, last }) => ({
    first: first - limits.maxSilence,
    last: last + Math.max(limits.maxHold, limits.maxSilence),
  }));
  const spans = joinPeriods(shared(around, widest).map(inDays), 1);
  const total = spans.reduce((sum, { first, last }) => sum + last - first + 1, 0);
  const stored = (await store.observations.days(system.id)).map(({ day }) => day);
  let [done, carried] = [0, 0];

  for (const span of spans) {
    const periods = change(before);
    const carrier = new Carrier(periods, limits);
    const begun = periods.find(({ last }) => dayOf(last) >= span.first)?.first ?? Number.POSITIVE_INFINITY;
    const lookBack = dayOf(Math.max(limits.maxHold, limits.maxSilence)) + 1;
    const first = Math.min(span.first, Math.max(span.first - lookBack, dayOf(begun)));
    let writing: Promise<void> = Promise.resolve();
    for await (const { day, real, next } of realDays(store, system.id, stored, first, span.last, limits)) {
      const whole = carrier.carry(day, real, next);
      if (day < span.first) continue;
      carried += rowCountOf(whole) - rowCountOf(real);
      await writing;
      writing = replaceDay(store, system, day, whole, stored.includes(day));
      // The failure is thrown at the next day; until then it must not count as unhandled.
      writing.catch(() => {});
      work.onProgress(++done / total);
    }
    await writing;
  }
  store.changePeriods.update(system.id, change);
  return carried;
}

/** Each day's rows that are not carried, and the time of the next such row if it is near enough to matter. */
async function* realDays(
  store: Store,
  system: string,
  stored: number[],
  first: number,
  last: number,
  { maxSilence }: CarryLimits,
) {
  const read = (day: number) => readStretches(store.backend, system, day, { filters: [NOT_CARRIED] });
  const ahead = stored.filter((day) => day > first);
  let upcoming: { day: number; real: Stretches } | undefined;
  for (let day = first; day <= last; day++) {
    const real = upcoming?.day === day ? upcoming.real : await read(day);
    while (!(upcoming && upcoming.day > day && upcoming.real.moments.length > 0)) {
      if (ahead.length === 0 || at(ahead, 0) > day + dayOf(maxSilence) + 1) break;
      upcoming = { day: at(ahead, 0), real: await read(at(ahead, 0)) };
      ahead.shift();
    }
    yield { day, real, next: upcoming && upcoming.day > day ? upcoming.real.moments[0] : undefined };
  }
}

async function replaceDay(
  store: Store,
  system: System,
  day: number,
  whole: Stretches,
  isStored: boolean,
): Promise<void> {
  const { observations, backend } = store;
  const old = await readStretches(backend, system.id, day, { filters: [{ term: { carried: true } }] });
  const { alike, leftOver } = compare(old, whole);
  const { carried, lengths } = whole;
  const wanted = carried ? lengths.reduce((sum, length, i) => sum + length * at(carried, i), 0) : 0;
  if (leftOver.starts.length > 0) await observations.delete(system, leftOver);
  if (alike === wanted) return;
  if (isStored) await observations.allowCarried(system.id, day);
  // With the rows that are there already, so that the day is one segment again without a merge.
  await observations.writeDays(system, [whole]);
}

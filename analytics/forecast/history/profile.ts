import { at, obtain } from '@/lib/arrays';
import { DAY, HOUR } from '@/lib/time/duration';
import { isoWeekday } from '@/lib/time/wall-time';
import type { TimeZone } from '@/lib/time/zone';
import { HABIT_SLOTS, HABITS_LEAD, Habits, USUAL, USUALS } from './habits';
import { SLOT, SLOTS_A_DAY, SUM, SUMS, TALLY_SLOTS, type Tally } from './tally';

/** The days before a day that its profile rests on. */
export const PROFILE_DAYS = 28;
const HALF_LIFE = 18 * DAY;

/** What is usual on a day, for each station seen in the weeks before it. */
export interface Profile {
  stations: Map<string, Habits>;
  /** The mean station's, which stands in for a new one. */
  average: Habits;
}

/** The night belongs to the evening before it, so Saturday's small hours are Friday's. */
export const weekdayOfRiders = (wall: number) => isoWeekday(wall - 4 * HOUR);

function likeness(a: number, b: number): number {
  if (a === b) return 1.5;
  return a > 5 === b > 5 ? 1 : 0.08;
}

/** For each slot of a profile, the slots of a tally at the same local time, with their weights. */
function linksOf(start: number, tally: Tally, zone: TimeZone) {
  const clock = (time: number) => {
    const wall = zone.wallTime(time + SLOT / 2);
    return { time, slotOfDay: Math.floor(wall / SLOT) % SLOTS_A_DAY, weekday: weekdayOfRiders(wall) };
  };
  const sources = Array.from({ length: TALLY_SLOTS }, (_, slot) => clock(tally.start + slot * SLOT));
  const recency = 0.5 ** ((start - tally.start) / HALF_LIFE);
  const links: { from: number; to: number; weight: number }[] = [];
  for (let to = 0; to < HABIT_SLOTS; to++) {
    const { time, slotOfDay, weekday } = clock(start + to * SLOT);
    for (const [from, source] of sources.entries()) {
      if (source.slotOfDay === slotOfDay && source.time < time - DAY / 2)
        links.push({ from: from * SUMS, to: to * SUMS, weight: recency * likeness(weekday, source.weekday) });
    }
  }
  return links;
}

class Gathered {
  readonly sums = new Float64Array(HABIT_SLOTS * SUMS);
  mostBikes = 0;
  observed = 0;
  lastDay = 0;
  countsDocks = false;

  total(sum: number): number {
    let total = 0;
    for (let cell = sum; cell < this.sums.length; cell += SUMS) total += this.sums[cell] ?? 0;
    return total;
  }

  /** Each slot's sums, with those of the slots around it by `weights`, nearest first. */
  blurred(weights: readonly number[]): Float64Array {
    const { sums } = this;
    const result = sums.slice();
    for (const [i, weight] of weights.entries()) {
      for (let cell = 0, other = (i + 1) * SUMS; other < sums.length; cell++, other++) {
        result[cell] = (result[cell] ?? 0) + weight * (sums[other] ?? 0);
        result[other] = (result[other] ?? 0) + weight * (sums[cell] ?? 0);
      }
    }
    return result;
  }
}

const NARROW = [0.4];
const WIDE = [0.8, 0.5, 0.25];

/** A rate, where the prior counts for as much as `trust` bikes seen. */
const shrunk = (bikes: number, time: number, prior: number, trust: number) =>
  (prior * (bikes + trust)) / (prior * time + trust);

/** Each rate: what counts it, and the time in which it could not happen. */
const RATES = [
  [USUAL.rentals, SUM.left, SUM.timeEmpty],
  [USUAL.returns, SUM.came, SUM.timeFull],
] as const;

/** Few bikes move in one half hour, so its rate leans on the hours around it, and those on the system's daily shape. */
function setRates(values: Float32Array, own: Float64Array, wide: Float64Array, average: Habits | undefined): void {
  for (const [usual, sum, barred] of RATES) {
    const count = (sums: Float64Array, slot: number) => sums[slot * SUMS + sum] ?? 0;
    const time = (sums: Float64Array, slot: number) =>
      (sums[slot * SUMS + SUM.time] ?? 0) - (sums[slot * SUMS + barred] ?? 0);
    const shape = (slot: number) => average?.inSlot(slot, usual) ?? 1;
    let [seen, expected] = [0, 0];
    for (let slot = 0; slot < HABIT_SLOTS; slot++) {
      seen += count(own, slot);
      expected += time(own, slot) * shape(slot);
    }
    const size = shrunk(seen, expected, 1, 3);
    for (let slot = 0; slot < HABIT_SLOTS; slot++) {
      // Measured against the shape, so that a rush does not spill into the quiet before it.
      let usualAround = 0;
      for (let other = Math.max(0, slot - WIDE.length); other <= slot + WIDE.length && other < HABIT_SLOTS; other++) {
        const weight = other === slot ? 1 : (WIDE[Math.abs(other - slot) - 1] ?? 0);
        usualAround += weight * time(own, other) * shape(other);
      }
      const around = shape(slot) * shrunk(count(wide, slot), usualAround, size, 3);
      values[slot * USUALS + usual] = shrunk(count(own, slot), time(own, slot), around, 7);
    }
  }
}

/**
 * The riders of a slot who left no trace. Those who come at random add as much to the variance of a change as there
 * are of them, so these are that variance, about the slot's own tide, less the riders who were seen.
 */
function unseenIn(sums: Float64Array, slot: number): number {
  const own = (sum: number) => at(sums, slot * SUMS + sum);
  const [left, came, readings] = [own(SUM.left), own(SUM.came), own(SUM.readings)];
  if (readings < 1.5) return 0;
  return ((own(SUM.squares) - (came - left) ** 2 / readings) * readings) / (readings - 1) - left - came;
}

/** Half of the unseen riders rent, and half return. A variance is noisy, so the hours around count too. */
function hiddenAround(unseen: readonly number[], wide: Float64Array, slot: number): number {
  let sum = at(unseen, slot);
  for (const [i, weight] of WIDE.entries()) sum += weight * ((unseen[slot - i - 1] ?? 0) + (unseen[slot + i + 1] ?? 0));
  return Math.max(0, sum) / (at(wide, slot * SUMS + SUM.time) + 0.05) / 2;
}

function habitsOf(start: number, gathered: Gathered, average?: Habits): Habits {
  const [narrow, wide] = [gathered.blurred(NARROW), gathered.blurred(WIDE)];
  const values = new Float32Array(HABIT_SLOTS * USUALS);
  setRates(values, gathered.sums, wide, average);
  const unseen = Array.from({ length: HABIT_SLOTS }, (_, slot) => unseenIn(gathered.sums, slot));
  const allTime = gathered.total(SUM.time) || 1;
  const overall = Array.from({ length: SUMS }, (_, sum) => gathered.total(sum) / allTime);
  const variance = Math.max(0, at(overall, SUM.levelSquared) - at(overall, SUM.level) ** 2);
  // A slot that was never observed gets the station's mean.
  const mean = (sums: Float64Array, slot: number, sum: number) =>
    ((sums[slot * SUMS + sum] ?? 0) + 0.05 * (overall[sum] ?? 0)) / ((sums[slot * SUMS + SUM.time] ?? 0) + 0.05);
  for (let slot = 0, first = 0; slot < HABIT_SLOTS; slot++, first += USUALS) {
    const evidence = at(gathered.sums, slot * SUMS + SUM.time);
    const level = mean(narrow, slot, SUM.level);
    values[first + USUAL.hidden] = hiddenAround(unseen, wide, slot);
    values[first + USUAL.vanTakes] = mean(wide, slot, SUM.vanTook);
    values[first + USUAL.vanBrings] = mean(wide, slot, SUM.vanBrought);
    values[first + USUAL.activity] = mean(gathered.sums, slot, SUM.activity);
    values[first + USUAL.level] = level;
    values[first + USUAL.deviation] = Math.sqrt(
      // A few days differ less from their own mean than the next will, so the station's whole variance makes up for that.
      Math.max(0, mean(narrow, slot, SUM.levelSquared) - level * level) + variance / Math.max(1, evidence),
    );
    values[first + USUAL.empty] = mean(narrow, slot, SUM.timeEmpty);
    values[first + USUAL.full] = mean(narrow, slot, SUM.timeFull);
    values[first + USUAL.closed] = mean(gathered.sums, slot, SUM.timeClosed);
    values[first + USUAL.evidence] = evidence;
  }
  return new Habits(start, values, at(overall, SUM.level), gathered);
}

/** `tallies` are of the days before `day`, oldest first. */
export function profileOf(day: number, tallies: readonly Tally[], zone: TimeZone): Profile {
  const start = day * DAY - HABITS_LEAD;
  const byStation = new Map<string, Gathered>();
  for (const tally of tallies) {
    const links = linksOf(start, tally, zone);
    const given = tally.sums;
    for (const [row, { station, mostBikes, countsDocks }] of tally.stations.entries()) {
      const gathered = obtain(byStation, station, () => new Gathered());
      const { sums } = gathered;
      const first = row * TALLY_SLOTS * SUMS;
      for (const { from, to, weight } of links)
        for (let i = 0; i < SUMS; i++) sums[to + i] = (sums[to + i] ?? 0) + weight * (given[first + from + i] ?? 0);
      for (let slot = 0; slot < TALLY_SLOTS; slot++) gathered.observed += given[first + slot * SUMS + SUM.time] ?? 0;
      gathered.mostBikes = Math.max(gathered.mostBikes, mostBikes);
      gathered.lastDay = tally.day;
      gathered.countsDocks = countsDocks;
    }
  }
  const all = new Gathered();
  for (const { sums, observed } of byStation.values()) {
    for (let cell = 0; cell < sums.length; cell++) all.sums[cell] = (all.sums[cell] ?? 0) + (sums[cell] ?? 0);
    all.observed = Math.max(all.observed, observed);
  }
  const average = habitsOf(start, all);
  const stations = new Map([...byStation].map(([station, own]) => [station, habitsOf(start, own, average)]));
  return { stations, average };
}

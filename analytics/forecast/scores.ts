import { setImmediate as takeTurns } from 'node:timers/promises';
import { at } from '@/lib/arrays';
import { DAY, HOUR } from '@/lib/time/duration';
import { calendarRounding } from '@/lib/time/rounding';
import { dayOf, localHour } from '@/store/observations/observation';
import { IS } from '../definitions';
import type { Range } from '../digest/read';
import type { Scope } from '../scope';
import { Forecaster } from './forecaster';
import { fingerprint, memory } from './history/memory';
import { Past } from './history/past';
import type { Track } from './history/track';
import { FRESH, type Standing } from './model/situation';
import { DAYS_READ } from './model/upkeep';
import { type Outlook, usualOutlook } from './outlook';

export const RIVALS = ['forecast', 'nothing-changes', 'usual'] as const;
export type Rival = (typeof RIVALS)[number];

const CHANCE_BINS = 10;

/** Chances that were given, beside what came of them. */
export class Calibration {
  readonly bins = Array.from({ length: CHANCE_BINS }, () => ({ cases: 0, promised: 0, happened: 0 }));
  cases = 0;
  squares = 0;

  add(chance: number, happened: boolean): void {
    const bin = at(this.bins, Math.min(CHANCE_BINS - 1, Math.floor(chance * CHANCE_BINS)));
    bin.cases++;
    bin.promised += chance;
    bin.happened += Number(happened);
    this.cases++;
    this.squares += (chance - Number(happened)) ** 2;
  }

  include(other: Calibration): void {
    this.cases += other.cases;
    this.squares += other.squares;
    for (const [i, bin] of this.bins.entries())
      for (const sum of ['cases', 'promised', 'happened'] as const) bin[sum] += at(other.bins, i)[sum];
  }
}

/** One rival's record at one horizon. */
export class Score {
  readonly bike = new Calibration();
  readonly dock = new Calibration();
  squares = 0;
  inBand = 0;

  constructor(
    readonly horizon: number,
    readonly rival: Rival,
  ) {}

  add({ expected, low, high, bikeChance, dockChance }: Omit<Outlook, 'method'>, track: Track, state: number): void {
    const bikes = at(track.bikes, state);
    this.squares += (expected - bikes) ** 2;
    this.inBand += Number(low <= bikes && bikes <= high);
    this.bike.add(bikeChance, track.has(state, IS.hasBike));
    if (dockChance !== null && track.has(state, IS.docksKnown)) this.dock.add(dockChance, track.has(state, IS.hasDock));
  }

  include(other: Score): void {
    this.squares += other.squares;
    this.inBand += other.inBand;
    this.bike.include(other.bike);
    this.dock.include(other.dock);
  }
}

const blankScores = (horizons: number[]) => horizons.flatMap((each) => RIVALS.map((rival) => new Score(each, rival)));

function unchanged({ track, state, bikes }: Standing): Omit<Outlook, 'method'> {
  const dockChance = track.has(state, IS.docksKnown) ? Number(track.has(state, IS.hasDock)) : null;
  return { expected: bikes, low: bikes, high: bikes, bikeChance: Number(track.has(state, IS.hasBike)), dockChance };
}

/** A feed that is read only once an hour may never be fresh on the hour, so then the origin follows its reading. */
function originNear(hour: number, tracks: Map<string, Track>): number {
  let newest = Number.NEGATIVE_INFINITY;
  for (const track of tracks.values()) newest = Math.max(newest, track.lastSeen(hour + HOUR - FRESH - 1));
  const isFresh = [...tracks.values()].some((track) => hour - track.lastSeen(hour) <= FRESH);
  return isFresh || newest < hour ? hour : newest + FRESH / 2;
}

async function scoreDay(scope: Scope, past: Past, hours: number[], horizons: number[]): Promise<Score[]> {
  const scores = blankScores(horizons);
  const forecaster = await Forecaster.at(past, at(hours, 0));
  const { day } = forecaster;
  const tracks = await past.tracks(day - 1, day + 1);
  for (const hour of hours) {
    const origin = Math.min(originNear(hour, tracks), (day + 1) * DAY - 1);
    for (const { station, habits, standing, outlooks } of forecaster.forecast(origin, horizons, (id) =>
      scope.includes(id),
    )) {
      const track = tracks.get(station);
      if (!track || !standing || origin - standing.seen > FRESH || !standing.track.has(standing.state, IS.usable))
        continue;
      for (const [i, outlook] of outlooks.entries()) {
        const time = origin + at(horizons, i);
        const seen = track.lastSeen(time);
        const state = track.stateAt(seen);
        // A new station has no usual to be compared with.
        if (outlook.method === 'new' || seen <= standing.seen || time - seen > FRESH || !track.has(state, IS.usable))
          continue;
        for (const [n, guess] of [outlook, unchanged(standing), usualOutlook(habits, time)].entries())
          at(scores, i * RIVALS.length + n).add(guess, track, state);
      }
    }
    await takeTurns();
  }
  return scores;
}

const keptScores = memory<Score[]>(4, (scores) => 2000 * scores.length);

/** Forecasts from each hour of a range, as they would have been made then, and scores them beside two simple rules. */
export async function replayForecasts(scope: Scope, { from, to }: Range, horizons: number[]): Promise<Score[]> {
  const past = await Past.of(scope);
  const { floor, next } = calendarRounding('hour', scope.timeZone);
  const hoursByDay = new Map<number, number[]>();
  for (let hour = next(floor(from - 1)); hour < to; hour = next(hour)) {
    if (scope.weekdays.includes(localHour(hour, scope.timeZone).weekday))
      hoursByDay.set(dayOf(hour), [...(hoursByDay.get(dayOf(hour)) ?? []), hour]);
  }
  const total = blankScores(horizons);
  for (const [day, hours] of hoursByDay) {
    scope.signal?.throwIfAborted();
    const stations = [...(await past.tracks(day - 1, day)).keys()].filter((id) => scope.includes(id));
    const key = fingerprint(
      await past.fingerprint(day - DAYS_READ, day + 1),
      past.placesPrint(day - DAYS_READ, day - 1),
      JSON.stringify([hours, horizons, stations]),
    );
    const scores = await keptScores(key, () => scoreDay(scope, past, hours, horizons));
    for (const [i, score] of total.entries()) score.include(at(scores, i));
  }
  return total;
}

import { setImmediate as takeTurns } from 'node:timers/promises';
import { DAY } from '@/lib/time/duration';
import { TimeZone } from '@/lib/time/zone';
import type { DayChange } from '@/store/observations/changes';
import { readDayRuns } from '@/store/observations/runs';
import type { Store } from '@/store/store';
import type { System } from '@/store/systems/systems';
import type { Scope } from '../../scope';
import { waitFor } from '../../waits';
import { fingerprint, memory } from './memory';
import { type Neighbours, neighboursOf } from './neighbours';
import { PROFILE_DAYS, type Profile, profileOf } from './profile';
import { tracksOf } from './read-tracks';
import { type Tally, tallyDay } from './tally';
import { type DayTracks, joinDays, type Track } from './track';
import { packTracks, unpackTracks } from './track-packing';

/** Raise this when the packing of tracks or the meaning of their flags changes. */
const TRACK_FORMAT = 1;

const NO_OBSERVATIONS = '';

const keptTracks = memory<DayTracks>(16, (tracks) => {
  const arrays = new Set([...tracks.values()].flatMap((track) => Object.values(track)));
  return [...arrays].reduce((bytes, { byteLength }) => bytes + 200 + byteLength, 0);
});
const keptProfiles = memory<Profile>(32, ({ stations, average }) => (stations.size + 1) * average.values.byteLength);
const keptNeighbours = memory<Neighbours>(8, ({ size }) => 500 * size);

const daysFrom = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, i) => first + i);

/**
 * A system's history as one request reads it. Each day's tracks are stored beside their fingerprint. All
 * that follows from them is kept under the fingerprints of its days, and so is worked out again when one changes.
 */
export class Past {
  readonly zone: TimeZone;
  private readonly prints = new Map<number, string>();
  private readonly tallies = new Map<number, Tally>();

  private constructor(
    readonly store: Store,
    readonly system: System,
    private readonly documents: Map<number, number>,
  ) {
    this.zone = TimeZone.of(system.timezone);
  }

  static async of(scope: Scope): Promise<Past> {
    return new Past(scope.store, scope.system, new Map((await scope.days()).map((each) => [each.day, each.documents])));
  }

  /** Those from `first` to `last` that have observations. */
  async observedDays(first: number, last: number): Promise<number[]> {
    const { store, system, prints } = this;
    if (daysFrom(first, last).some((day) => !prints.has(day))) {
      const labels = store.cache.forecasts.labels(system.id, 'tracks', first, last);
      const unread: DayChange[] = [];
      for (const change of store.changes.days(system.id, first, last).filter(({ day }) => !prints.has(day))) {
        const label = labels.find(({ day, source }) => day === change.day && source === this.sourceOf(change));
        if (label) prints.set(change.day, label.print);
        else unread.push(change);
      }
      await waitFor(store, system.id, 'Reading the days for a forecast', async (onProgress) => {
        for (const [done, change] of unread.entries()) {
          onProgress(done, unread.length);
          prints.set(change.day, await this.keep(change));
        }
      });
      for (const day of daysFrom(first, last)) if (!prints.has(day)) prints.set(day, NO_OBSERVATIONS);
    }
    return daysFrom(first, last).filter((day) => prints.get(day) !== NO_OBSERVATIONS);
  }

  /** Changes if the counts of these days do, or a setting that bears on them. */
  async fingerprint(first: number, last: number): Promise<string> {
    const days = await this.observedDays(first, last);
    const { timezone, gapLimit, overflow } = this.system;
    return fingerprint(first, last, timezone, gapLimit, String(overflow), ...days.map((day) => this.printOf(day)));
  }

  async tracks(first: number, last: number): Promise<Map<string, Track>> {
    const days: DayTracks[] = [];
    for (const day of await this.observedDays(first, last))
      days.push(await keptTracks(this.printOf(day), () => this.load(day)));
    return joinDays(days);
  }

  /** What is usual on a day, going by the weeks before it. Cheapest when days are asked for in order. */
  async profile(day: number): Promise<Profile> {
    const first = day - PROFILE_DAYS;
    return keptProfiles(await this.fingerprint(first - 1, day - 1), async () => {
      for (const old of this.tallies.keys()) if (old < first) this.tallies.delete(old);
      const tallies: Tally[] = [];
      for (const each of await this.observedDays(first, day - 1)) {
        const tally = this.tallies.get(each) ?? tallyDay(each, await this.tracks(each - 1, each), this.system.gapLimit);
        this.tallies.set(each, tally);
        tallies.push(tally);
        await takeTurns();
      }
      return profileOf(day, tallies, this.zone);
    });
  }

  /** Each station's nearest, by where they stood in the days before this one. */
  neighbours(day: number): Promise<Neighbours> {
    const stations = this.store.stations.spans.latest(this.system.id, { from: (day - 2) * DAY, to: day * DAY });
    const key = fingerprint(JSON.stringify(stations.map(({ id, location }) => [id, location])));
    return keptNeighbours(key, async () => neighboursOf(stations));
  }

  /** Changes if a station stood elsewhere on one of these days, as when a list that locates it is imported. */
  placesPrint(first: number, last: number): string {
    const from = first * DAY;
    const spans = this.store.stations.spans.during(this.system.id, { from, to: (last + 1) * DAY });
    const lines = [...spans.values()].flat().map((span) => [span.id, Math.max(from, span.first), span.location]);
    return fingerprint(...lines.map((line) => JSON.stringify(line)).sort());
  }

  private printOf(day: number): string {
    return this.prints.get(day) ?? NO_OBSERVATIONS;
  }

  /** The count of documents shows a change that was made to a cluster behind our back. */
  private sourceOf({ day, revision }: DayChange): string {
    return [TRACK_FORMAT, revision, this.documents.get(day), this.system.overflow].join();
  }

  private async read(day: number) {
    const tracks = tracksOf(await readDayRuns(this.store.backend, this.system.id, day), this.system);
    const packed = packTracks(day, tracks);
    return { tracks, packed, print: tracks.size > 0 ? fingerprint(day, packed.toString('base64')) : NO_OBSERVATIONS };
  }

  /** Returns the day's fingerprint. */
  private async keep(change: DayChange): Promise<string> {
    const { day, system } = change;
    const { tracks, packed, print } = await this.read(day);
    this.store.cache.forecasts.write({ system, day, kind: 'tracks', source: this.sourceOf(change), print, packed });
    await keptTracks(print, async () => tracks);
    await takeTurns();
    return print;
  }

  private async load(day: number): Promise<DayTracks> {
    const found = this.store.cache.forecasts.read(this.system.id, 'tracks', day);
    return found?.print === this.printOf(day) ? unpackTracks(day, found.packed) : (await this.read(day)).tracks;
  }
}

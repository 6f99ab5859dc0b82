import { at, obtain } from '@/lib/arrays';
import type { DayRuns } from '@/store/observations/runs';
import { classifier } from '../../definitions';
import type { DayTracks } from './track';

/** A day's runs as tracks, in which a state that lasts through a missed poll is still one state. */
export function tracksOf(runs: DayRuns, system: { overflow: boolean }): DayTracks {
  const { moments, firstRun, start, end, bicycles, locks, flags } = runs;
  const classify = classifier(system);
  const lists = new Map<string, Float64Array>();
  const tracks: DayTracks = new Map();
  for (const [s, station] of runs.stations.entries()) {
    const changes: number[] = [];
    const stretches: [start: number, end: number][] = [];
    for (let run = at(firstRun, s); run < at(firstRun, s + 1); run++) {
      const last = changes.at(-1);
      const isAlike =
        last !== undefined &&
        bicycles[run] === bicycles[last] &&
        locks[run] === locks[last] &&
        flags[run] === flags[last];
      if (!isAlike) changes.push(run);
      const stretch = stretches.at(-1);
      if (stretch?.[1] === at(start, run)) stretch[1] = at(end, run);
      else stretches.push([at(start, run), at(end, run)]);
    }
    tracks.set(station, {
      seen: obtain(lists, stretches.join(), () =>
        Float64Array.from(stretches.flatMap(([from, to]) => [...moments.subarray(from, to)])),
      ),
      since: new Float64Array(changes.map((run) => at(moments, at(start, run)))),
      bikes: new Int16Array(changes.map((run) => at(bicycles, run))),
      locks: new Int16Array(changes.map((run) => at(locks, run))),
      flags: new Uint8Array(changes.map((run) => classify(at(bicycles, run), at(locks, run), at(flags, run)))),
    });
  }
  return tracks;
}

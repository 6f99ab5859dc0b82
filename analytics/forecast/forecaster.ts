import { at } from '@/lib/arrays';
import { dayOf } from '@/store/observations/observation';
import { IS } from '../definitions';
import type { Habits } from './history/habits';
import type { Neighbours } from './history/neighbours';
import type { Past } from './history/past';
import type { Profile } from './history/profile';
import { SLOTS_A_DAY } from './history/tally';
import type { Track } from './history/track';
import { obstacleFor } from './model/methods';
import type { Model } from './model/model';
import { questionOf } from './model/question';
import { FRESH, type Mood, type Standing, situationAt } from './model/situation';
import { Surroundings } from './model/surroundings';
import { modelFor } from './model/upkeep';
import { closedOutlook, newOutlook, type Outlook, outlookOf, queueOutlook, usualOutlook } from './outlook';

/** A station that has not been seen for longer than this is taken to be gone. */
const GONE_AFTER_DAYS = 7;

export interface StationForecast {
  station: string;
  habits: Habits;
  /** Undefined if it has no recent observation. */
  standing: Standing | undefined;
  /** One for each horizon. */
  outlooks: Outlook[];
}

/** Forecasts from any origin on one UTC day. Of that day, a forecast reads only what came up to its origin. */
export class Forecaster {
  private constructor(
    private readonly past: Past,
    readonly day: number,
    private readonly tracks: Map<string, Track>,
    private readonly profile: Profile,
    private readonly neighbours: Neighbours,
    private readonly model: Model | undefined,
  ) {}

  /** The forecaster for an origin: `last` again, if that is of the same day. */
  static async at(past: Past, origin: number, last?: Forecaster): Promise<Forecaster> {
    const day = dayOf(origin);
    if (last?.day === day) return last;
    const model = await modelFor(past, day);
    const tracks = await past.tracks(day - 1, day);
    return new Forecaster(past, day, tracks, await past.profile(day), await past.neighbours(day), model);
  }

  /** In order of station. */
  forecast(origin: number, horizons: readonly number[], includes: (station: string) => boolean): StationForecast[] {
    const { standings, mood } = situationAt(origin, this.tracks, this.profile, this.past.system);
    const wanted = standings.filter(({ station }) => includes(station));
    const around = new Surroundings(standings, this.neighbours);
    const byHorizon = horizons.map((horizon) => this.outlooksOf(wanted, mood, around, origin, horizon));
    const forecasts = wanted.map(
      (standing, i): StationForecast => ({
        station: standing.station,
        habits: standing.habits,
        standing,
        outlooks: byHorizon.map((outlooks) => at(outlooks, i)),
      }),
    );
    const present = new Set(standings.map(({ station }) => station));
    for (const [station, habits] of this.profile.stations) {
      const isKnown = habits.lastDay >= this.day - GONE_AFTER_DAYS && habits.observed >= SLOTS_A_DAY / 2;
      if (present.has(station) || !isKnown || !includes(station)) continue;
      const outlooks = horizons.map((horizon) => usualOutlook(habits, origin + horizon));
      forecasts.push({ station, habits, standing: undefined, outlooks });
    }
    return forecasts.sort((a, b) => (a.station < b.station ? -1 : 1));
  }

  private outlooksOf(
    standings: readonly Standing[],
    mood: Mood,
    around: Surroundings,
    origin: number,
    horizon: number,
  ): Outlook[] {
    const { past, profile, model } = this;
    const { overflow } = past.system;
    // The feed will be about as far behind then as it is now, unless it is late.
    const endFor = ({ seen }: Standing) => (origin - seen <= FRESH ? seen : origin) + horizon;
    const simple = standings.map((standing) => {
      const obstacle = obstacleFor(standing, endFor(standing), profile);
      if (obstacle === 'closed') return closedOutlook(standing);
      if (obstacle === 'new') return newOutlook(standing, endFor(standing), overflow);
      return model ? undefined : queueOutlook(standing, mood, endFor(standing), overflow);
    });
    const asked = standings.filter((_, i) => !simple[i]);
    const answers = model?.answer(asked.map((each) => questionOf(each, mood, around, endFor(each), past.zone))) ?? [];
    let next = 0;
    return standings.map((standing, i) => {
      const method = standing.track.has(standing.state, IS.docksKnown) ? 'learnt' : 'bikes-only';
      return simple[i] ?? outlookOf(method, standing, at(answers, next++));
    });
  }
}

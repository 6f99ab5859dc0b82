import { IS } from '../../definitions';
import { USUAL } from '../history/habits';
import type { Profile } from '../history/profile';
import { SLOTS_A_DAY } from '../history/tally';
import type { Standing } from './situation';

/** How a forecast can be made, with what the reader is told when it is not the usual way. */
export const METHODS = {
  learnt: undefined,
  'bikes-only':
    'no count of free docks, so there is no chance of a dock, and the most bikes seen stands in for the size',
  queue: 'too little history to learn from, so the usual rates of rentals and returns alone are used',
  new: 'under a day of history, so the count is taken to stay as it is, give or take its recent activity',
  closed: 'closed, and taken to stay so',
  stale: 'no recent observation, so what is usual for the hour is given',
} as const;

export type Method = keyof typeof METHODS;

/** Why the usual rates say nothing of a station up to `to`, if they do not. */
export function obstacleFor({ station, track, state, seen, habits }: Standing, to: number, profile: Profile) {
  const opensByTimetable = habits.at(seen, USUAL.closed) - habits.at(to, USUAL.closed) > 0.4;
  if (!track.has(state, IS.rents) && !(opensByTimetable && track.has(state, IS.usable))) return 'closed';
  return profile.stations.has(station) && habits.observed >= 0.8 * SLOTS_A_DAY ? undefined : 'new';
}

import { soft } from '@/lib/learning/scales';
import { HOUR, MINUTE } from '@/lib/time/duration';
import { USUAL } from '../history/habits';
import type { Neighbours } from '../history/neighbours';
import type { Standing } from './situation';

const SIGNS = 7;

/** A weight that stands for "as usual", so that one distant neighbour says little. */
const PRIOR_WEIGHT = 0.3;

/** How a station stands, mostly beside its own usual. */
function signsOf({ track, habits, seen, state, bikes, room }: Standing): number[] {
  const hourAgo = track.stateAt(seen - HOUR);
  const usual = habits.at(seen, USUAL.level);
  return [
    soft(track.change(hourAgo, state) - usual + habits.at(seen - HOUR, USUAL.level)),
    soft(track.change(track.stateAt(seen - 20 * MINUTE), state)),
    soft(track.activity(hourAgo, state) - habits.total(seen - HOUR, seen, USUAL.activity)),
    bikes / (room + 2),
    (bikes - usual) / (room + 2),
    Number(bikes === 0) - habits.at(seen, USUAL.empty),
    Number(bikes === room) - habits.at(seen, USUAL.full),
  ];
}

/** What goes on around each station at one origin. Riders spill over from an empty or full one, and a crowd fills several. */
export class Surroundings {
  private readonly byStation: Map<string, { standing: Standing; signs?: number[] }>;

  constructor(
    standings: readonly Standing[],
    private readonly neighbours: Neighbours,
  ) {
    this.byStation = new Map(standings.map((standing) => [standing.station, { standing }]));
  }

  /** The mean of the neighbours' signs, and then of their usual gain up to `to`. All are zero where there are none. */
  features(station: string, to: number): number[] {
    const sums = new Array<number>(SIGNS + 1).fill(0);
    let total = PRIOR_WEIGHT;
    for (const { station: id, weight } of this.neighbours.get(station) ?? []) {
      const other = this.byStation.get(id);
      if (!other) continue;
      other.signs ??= signsOf(other.standing);
      for (let i = 0; i < SIGNS; i++) sums[i] = (sums[i] ?? 0) + weight * (other.signs[i] ?? 0);
      const { habits, seen, room } = other.standing;
      const gain = (habits.at(to, USUAL.level) - habits.at(seen, USUAL.level)) / (room + 2);
      sums[SIGNS] = (sums[SIGNS] ?? 0) + weight * gain;
      total += weight;
    }
    return sums.map((sum) => sum / total);
  }
}

import { logOdds, soft } from '@/lib/learning/scales';
import { DAY, HOUR, MINUTE } from '@/lib/time/duration';
import type { TimeZone } from '@/lib/time/zone';
import { IS } from '../../definitions';
import { USUAL } from '../history/habits';
import { weekdayOfRiders } from '../history/profile';
import { type Chances, chanceOf, demandOf, meanOf, runQueue, varianceOf } from './queue';
import { extremesOf, type Mood, type Standing } from './situation';
import type { Surroundings } from './surroundings';

/** The counts around which the network shapes its answer. */
export interface Landmarks {
  bikes: number;
  room: number;
  /** The count before the last change, to which a flickering feed returns. */
  previous: number;
  fewest: number;
  most: number;
  usual: number;
  queueMean: number;
  queueDeviation: number;
}

/** One station and one time ahead, as the network is asked it. */
export interface Question extends Landmarks {
  queue: Chances;
  /** First guesses, as log odds, that the station will be renting and that it will have a free dock. */
  rentingOdds: number;
  dockOdds: number;
  features: number[];
}

export const FEATURES = 72;

/** What has happened at the station lately. */
function recentFeatures({ track, habits, seen, state, bikes }: Standing): number[] {
  const gained = (span: number) => track.change(track.stateAt(seen - span), state);
  const stirred = (span: number) => track.activity(track.stateAt(seen - span), state);
  const usualGain = (span: number) => habits.at(seen, USUAL.level) - habits.at(seen - span, USUAL.level);
  const busyness = (span: number, usual: number) => Math.log((stirred(span) + 3) / (usual + 3));
  let [dip, peak] = [0, 0];
  for (let each = track.stateAt(seen - 8 * MINUTE); each < state; each++) {
    dip = Math.max(dip, track.change(state, each));
    peak = Math.max(peak, track.change(each, state));
  }
  const quietFor = Math.min(DAY, seen - (track.since[state] ?? seen));
  return [
    soft(dip),
    soft(peak),
    soft(gained(20 * MINUTE)),
    soft(gained(HOUR)),
    soft(gained(3 * HOUR)),
    soft(usualGain(HOUR)),
    soft(usualGain(3 * HOUR)),
    soft(track.change(Math.max(0, state - 1), state)),
    soft(quietFor / (5 * MINUTE)),
    soft(stirred(HOUR)),
    busyness(3 * HOUR, habits.total(seen - 3 * HOUR, seen, USUAL.activity)),
    busyness(DAY, habits.total(seen, seen + DAY, USUAL.activity)),
    soft(habits.at(seen, USUAL.level) - bikes),
  ];
}

function clockFeatures(from: number, to: number, zone: TimeZone): number[] {
  const angle = (time: number) => (2 * Math.PI * (zone.wallTime(time) % DAY)) / DAY;
  const [start, end] = [angle(from), angle(to)];
  return [
    Math.log((to - from) / HOUR),
    Math.sqrt((to - from) / DAY),
    Math.sin(start),
    Math.cos(start),
    Math.sin(end),
    Math.cos(end),
    Math.sin(start + end),
    Math.cos(start + end),
    Number(weekdayOfRiders(zone.wallTime(to)) > 5),
  ];
}

/** Reads nothing that is later than the standing. */
export function questionOf(standing: Standing, mood: Mood, around: Surroundings, to: number, zone: TimeZone): Question {
  const { track, habits, seen, state, bikes, room } = standing;
  const demands = demandOf(habits, seen, to, Math.sqrt(mood.lastHour * mood.lastThreeHours));
  const queue = runQueue(bikes, room, demands);
  const queueMean = meanOf(queue);
  const queueDeviation = Math.sqrt(varianceOf(queue, queueMean) + 0.25);
  const rentals = demands.reduce((sum, each) => sum + each.rentals, 0);
  const returns = demands.reduce((sum, each) => sum + each.returns, 0);
  const { fewest, most, docks } = extremesOf(track, state, seen);
  const usual = habits.at(to, USUAL.level);
  const closedThen = habits.at(to, USUAL.closed);
  const dayBefore = track.stateAt(Math.min(seen, to - DAY));
  const size = room + 2;
  const features = [
    ...clockFeatures(seen, to, zone),
    ...recentFeatures(standing),
    ...around.features(standing.station, to),

    soft(bikes),
    soft(room - bikes),
    bikes / size,
    Math.log(size),
    Number(bikes === 0),
    Number(bikes === room),
    Number(track.has(state, IS.closed)),
    soft(bikes - fewest),
    soft(most - bikes),
    soft(fewest),
    soft(Math.max(0, docks - room)),

    soft(queueMean - bikes),
    (queueMean - bikes) / size,
    Math.log(queueDeviation),
    logOdds(chanceOf(queue, 0)),
    logOdds(chanceOf(queue, room)),
    soft(rentals),
    soft(returns),
    soft(returns - rentals),

    soft(usual - habits.at(seen, USUAL.level)),
    (usual - bikes) / size,
    (habits.meanLevel - bikes) / size,
    habits.at(to, USUAL.deviation) / size,
    habits.at(seen, USUAL.deviation) / size,
    Math.sqrt(habits.at(to, USUAL.empty)),
    Math.sqrt(habits.at(seen, USUAL.empty)),
    Math.sqrt(habits.at(to, USUAL.full)),
    Math.sqrt(habits.at(seen, USUAL.full)),
    closedThen - habits.at(seen, USUAL.closed),
    soft(habits.total(seen, to, USUAL.vanTakes)),
    soft(habits.total(seen, to, USUAL.vanBrings)),
    soft(habits.total(seen, to, USUAL.activity)),
    soft(habits.at(to, USUAL.evidence)),
    soft(habits.at(to + HOUR / 2, USUAL.level) - habits.at(to - HOUR / 2, USUAL.level)),

    soft(track.change(track.stateAt(seen - DAY), dayBefore)),
    track.change(state, dayBefore) / size,
    track.change(state, track.stateAt(seen - DAY)) / size,
    track.change(state, track.stateAt(seen - 8 * HOUR)) / size,

    Math.log(mood.lastHour),
    Math.log(mood.lastThreeHours),
    mood.docked,
    Number(track.has(state, IS.docksKnown)),
  ];
  return {
    bikes,
    room,
    previous: bikes + track.change(state, Math.max(0, state - 1)),
    fewest,
    most,
    usual,
    queueMean,
    queueDeviation,
    queue,
    rentingOdds: logOdds(1 - closedThen),
    dockOdds: logOdds((1 - chanceOf(queue, room)) * (1 - closedThen)),
    features,
  };
}

import * as z from 'zod';
import { UserError } from '@/lib/errors';
import { HOUR } from '@/lib/time/duration';
import { oneOf, plural } from '@/lib/values';
import { dayOf } from '@/store/observations/observation';
import { IS } from '../definitions';
import { Past } from '../forecast/history/past';
import { obstacleFor } from '../forecast/model/methods';
import { situationAt } from '../forecast/model/situation';
import { docksOf, isServed, type Move, planMoves } from '../forecast/moves/plan';
import { type Plan, replayPlans } from '../forecast/moves/replay';
import { horizon, origin, originOf, replayRange, scopeAt } from '../forecast/parameters';
import { columnsOf, defineReport, type Table } from '../report';
import type { Scope } from '../scope';

async function movesAt(scope: Scope, start: number, end: number): Promise<Move[]> {
  const { system, notes, parameters } = scope;
  const past = await Past.of(scope);
  const day = dayOf(start);
  const profile = await past.profile(day);
  const situation = situationAt(start, await past.tracks(day - 1, day), profile, system);
  // One station's move is its part in the plan for all.
  const seen = situation.standings.filter(
    ({ station }) => !parameters.only || scope.sideOf(station) === parameters.only,
  );
  const standings = seen.filter(isServed);
  const note = (count: number, text: string) => count > 0 && notes.push(`${plural(count, 'station')}: ${text}.`);
  if (seen.length === 0) notes.push(`No station was observed shortly before ${scope.iso(start)}.`);
  note(seen.length - standings.length, 'closed, and left out');
  note(
    standings.filter((each) => obstacleFor(each, end, profile) === 'new').length,
    'under a day of history, so the demand is little more than a guess',
  );
  note(
    standings.filter(({ track, state }) => !track.has(state, IS.docksKnown)).length,
    'no count of free docks, so the most bikes seen stands in for the size',
  );
  return planMoves({ ...situation, standings }, start, end, system.overflow);
}

const stationRow = (scope: Scope, { standing, target, failures, failuresAfter }: Move) => ({
  ...scope.identify(standing.station),
  bicycles: standing.bikes,
  target,
  move: target - standing.bikes,
  failures_avoided: failures - failuresAfter,
  failures_expected: failures,
  docks: docksOf(standing),
  ...scope.place(standing.station),
});

type PlanRow = { plan: Plan; result: string } & Record<
  'rounds' | 'bikes_moved' | 'failed_rentals' | 'failed_returns',
  number
>;
type MovesRow = ReturnType<typeof stationRow> | PlanRow;
type Facts = { from: string; to: string; moved?: number; avoided?: number; expected?: number } | undefined;

async function byStation(scope: Scope, at: string | undefined, ahead: number): Promise<Table<MovesRow, Facts>> {
  if (scope.range.from !== undefined || scope.range.to !== undefined)
    throw new UserError('from and to apply only by plan; name the moment with at');
  const columns = [
    ...columnsOf('station', 'name', 'bicycles', 'target', 'move', ['failures_avoided', 3]),
    ...columnsOf(['failures_expected', 3], 'docks', 'zone', 'lat', 'lon'),
  ];
  const start = await originOf(scope, at);
  if (start === undefined) return { columns, rows: [] };
  const then = scopeAt(scope, start);
  const rows = (await movesAt(then, start, start + ahead))
    .filter(({ standing }) => then.includes(standing.station))
    .map((move) => stationRow(then, move))
    .sort((a, b) => b.failures_avoided - a.failures_avoided);
  scope.notes.push(...then.notes);
  const sum = (amountOf: (row: (typeof rows)[number]) => number) =>
    rows.reduce((total, row) => total + amountOf(row), 0);
  const facts = {
    from: scope.iso(start),
    to: scope.iso(start + ahead),
    moved: sum(({ move }) => Math.max(0, move)),
    avoided: sum((row) => row.failures_avoided),
    expected: sum((row) => row.failures_expected),
  };
  return { columns, rows, facts };
}

async function byPlan(scope: Scope, at: string | undefined, ahead: number): Promise<Table<MovesRow, Facts>> {
  if (at !== undefined) throw new UserError('at applies only by station; name the days to replay with from and to');
  scope.notes.push(
    'This is simulated: bikes move at once and at no cost, and riders who found a station empty or full are drawn at its usual rate.',
  );
  const range = await replayRange(scope);
  const results = range ? await replayPlans(scope, range, ahead) : [];
  return {
    columns: columnsOf('plan', 'rounds', 'bikes_moved', 'failed_rentals', 'failed_returns', 'result'),
    rows: results.map(({ plan, rounds, moved, failedRentals, failedReturns }) => ({
      plan,
      rounds,
      bikes_moved: moved,
      failed_rentals: failedRentals,
      failed_returns: failedReturns,
      result: 'simulated',
    })),
    facts: range && { from: scope.iso(range.from), to: scope.iso(range.to) },
  };
}

export const moves = defineReport({
  summary: 'the bikes to bring to or take from each station, so that the fewest rentals and returns fail',
  parameters: z.object({
    at: origin,
    horizon: horizon.default(3 * HOUR).describe('how long the moves must last, from 10m to 24h (3h)'),
    by: oneOf('station', 'plan')
      .default('station')
      .describe('station, or plan for a simulated replay of the last week beside two simpler plans'),
  }),
  run: (scope, { at, horizon, by }) => (by === 'station' ? byStation : byPlan)(scope, at, horizon),
});

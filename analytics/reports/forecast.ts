import { setImmediate as takeTurns } from 'node:timers/promises';
import * as z from 'zod';
import { at } from '@/lib/arrays';
import { UserError } from '@/lib/errors';
import { DAY, HOUR, MINUTE } from '@/lib/time/duration';
import { parseSpan, plural, typed } from '@/lib/values';
import { localHour } from '@/store/observations/observation';
import { Forecaster } from '../forecast/forecaster';
import { Past } from '../forecast/history/past';
import { METHODS } from '../forecast/model/methods';
import { horizons, origin, originOf, scopeAt } from '../forecast/parameters';
import { columnsOf, defineReport } from '../report';
import type { Scope } from '../scope';

const MOST_ORIGINS = 100_000;

const parameters = z.object({
  horizon: horizons.default([HOUR]).describe('how far ahead, from 10m to 24h; several are joined by commas (1h)'),
  at: origin,
  step: typed('a span from 1m to 7d, such as 1h', (text) => parseSpan(text, MINUTE, 7 * DAY))
    .optional()
    .describe('with from and to: the time between origins (1h)'),
});

const columns = columnsOf(
  'station',
  'name',
  'at',
  'time',
  'bicycles',
  ['expected_bicycles', 3],
  ['low_bicycles', 3],
  ['high_bicycles', 3],
  ['bike_chance', 4],
  ['dock_chance', 4],
  'method',
  'horizon_minutes',
  'locks',
  'zone',
  'lat',
  'lon',
);

function rowsFrom(whole: Scope, forecaster: Forecaster, origin: number, ahead: number[]) {
  const scope = scopeAt(whole, origin);
  const start = scope.iso(origin);
  const times = ahead.map((horizon) => scope.iso(origin + horizon));
  return forecaster
    .forecast(origin, ahead, (station) => scope.includes(station))
    .flatMap(({ station, standing, outlooks }) => {
      const { name } = scope.identify(station);
      const { zone, lat, lon } = scope.place(station);
      const locks = standing ? at(standing.track.locks, standing.state) : -1;
      return outlooks.map((outlook, i) => ({
        station,
        name,
        at: start,
        time: at(times, i),
        bicycles: standing?.bikes ?? null,
        expected_bicycles: outlook.expected,
        low_bicycles: outlook.low,
        high_bicycles: outlook.high,
        bike_chance: outlook.bikeChance,
        dock_chance: outlook.dockChance,
        method: outlook.method,
        horizon_minutes: at(ahead, i) / MINUTE,
        locks: locks < 0 ? null : locks,
        zone,
        lat,
        lon,
      }));
    });
}

async function* fromEach(scope: Scope, origins: number[], ahead: number[]) {
  const past = await Past.of(scope);
  let forecaster: Forecaster | undefined;
  for (const origin of origins) {
    scope.signal?.throwIfAborted();
    forecaster = await Forecaster.at(past, origin, forecaster);
    yield rowsFrom(scope, forecaster, origin, ahead);
    await takeTurns();
  }
}

async function originsOf(scope: Scope, step: number): Promise<number[]> {
  if (scope.range.from === undefined)
    throw new UserError('from: many origins need a first one; for one origin, use at');
  const { from = 0, to = 0 } = (await scope.closedRange()) ?? {};
  const length = Math.ceil((to - from) / step);
  if (length > MOST_ORIGINS)
    throw new UserError(
      `step: that makes ${plural(length, 'origin')}, and the most is ${MOST_ORIGINS.toLocaleString('en')}`,
    );
  return Array.from({ length }, (_, i) => from + i * step).filter((each) =>
    scope.weekdays.includes(localHour(each, scope.timeZone).weekday),
  );
}

export const forecast = defineReport({
  summary: 'the bikes to expect at each station, and the chance of a bike and of a dock',
  parameters,
  async run(scope, { horizon: ahead, at: given, step }) {
    if ([scope.range.from, scope.range.to, step].some((each) => each !== undefined)) {
      if (given !== undefined) throw new UserError('give either at, or from, to and step');
      return { columns, rows: fromEach(scope, await originsOf(scope, step ?? HOUR), ahead), isArrangeable: true };
    }
    const start = await originOf(scope, given);
    if (start === undefined) return { columns, rows: [] };
    const rows = rowsFrom(scope, await Forecaster.at(await Past.of(scope), start), start, ahead);
    if (rows.length === 0) scope.notes.push(`Too little was observed in the week up to ${scope.iso(start)}.`);
    for (const [method, reason] of Object.entries(METHODS)) {
      const { size } = new Set(rows.filter((row) => row.method === method).map(({ station }) => station));
      if (reason && size > 0) scope.notes.push(`${plural(size, 'station')} (${method}): ${reason}.`);
    }
    return { columns, rows };
  },
});

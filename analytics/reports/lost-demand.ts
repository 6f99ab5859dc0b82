import * as z from 'zod';
import { at, obtain } from '@/lib/arrays';
import { oneOf, plural } from '@/lib/values';
import { inStationOrder } from '../digest/read';
import { estimateLost } from '../forecast/lost/estimate';
import { partsOf, readServices } from '../forecast/lost/read';
import { noteCrowded, noteSparse } from '../notes';
import { columnsOf, defineReport } from '../report';
import type { Scope } from '../scope';

class Loss {
  lost_rentals = 0;
  lost_returns = 0;
  empty_hours = 0;
  full_hours = 0;
  served_rentals = 0;
  served_returns = 0;
}

async function lossesOf(scope: Scope) {
  const byStation = new Map<string, Loss>();
  const byHour = Array.from({ length: 24 }, () => new Loss());
  const total = new Loss();
  const docked = new Set<string>();
  let isTooLow = false;
  for (const { part, basis } of await partsOf(scope)) {
    const { hours, kinds, stations, counted, rentals, returns, isReliable } = await readServices(scope, part, basis);
    isTooLow ||= !isReliable;
    const sides = [
      [rentals, 'lost_rentals', 'empty_hours', 'served_rentals'],
      [returns, 'lost_returns', 'full_hours', 'served_returns'],
    ] as const;
    for (const [services, lost, out, served] of sides) {
      const estimates = estimateLost(services, kinds);
      for (const [i, { station, isCounted, hasDocks }] of stations.entries()) {
        if (!isCounted || !scope.includes(station)) continue;
        if (hasDocks) docked.add(station);
        const own = obtain(byStation, station, () => new Loss());
        const { riders, unable } = at(services, i);
        for (const [hour, { hourOfDay }] of hours.entries()) {
          for (const loss of [own, at(byHour, hourOfDay), total]) {
            loss[lost] += at(at(estimates, i), hour);
            loss[out] += at(unable, hour);
            loss[served] += at(riders, hour) * at(counted, hour);
          }
        }
      }
    }
  }
  return { byStation, byHour, total, docked, isTooLow };
}

const AMOUNTS = columnsOf(
  ['lost_rentals', 2],
  ['lost_returns', 2],
  ['empty_hours', 2],
  ['full_hours', 2],
  ['served_rentals', 1],
  ['served_returns', 1],
);

export const lostDemand = defineReport({
  summary: 'estimated rentals lost while a station was empty, and returns lost while it was full',
  parameters: z.object({ by: oneOf('station', 'hour').default('station').describe('station, or hour of the day') }),
  async run(scope, { by }) {
    const { byStation, byHour, total, docked, isTooLow } = await lossesOf(scope);
    const without = byStation.size - docked.size;
    scope.notes.push(
      "These are estimates, from each station's rate at like times. In a check on Chicago, a station's sum was off by 17% on average. A rider who walks to a neighbouring station is counted as lost.",
    );
    await noteSparse(scope);
    await noteCrowded(scope);
    if (isTooLow)
      scope.notes.push(
        'The polls are over half an hour apart, so most riders go unseen and these figures are too low.',
      );
    if (without > 0)
      scope.notes.push(`Lost returns are unknown at ${plural(without, 'station')} with no count of free docks.`);
    const cells = (loss: Loss, isKnown = without < byStation.size) => ({
      ...loss,
      lost_returns: isKnown ? loss.lost_returns : null,
      full_hours: isKnown ? loss.full_hours : null,
    });
    const rowOf = (station: string, hour: number | null, amounts: ReturnType<typeof cells>) => ({
      ...scope.identify(station),
      ...scope.place(station),
      hour,
      ...amounts,
    });
    const facts = { ...cells(total), is_too_low: isTooLow };
    if (by === 'hour') {
      const rows = byStation.size > 0 ? byHour.map((loss, hour) => rowOf('', hour, cells(loss))) : [];
      return { columns: [...columnsOf('hour'), ...AMOUNTS], rows, facts };
    }
    const rows = inStationOrder(byStation).map(([station, loss]) =>
      rowOf(station, null, cells(loss, docked.has(station))),
    );
    return { columns: [...columnsOf('station', 'name'), ...AMOUNTS, ...columnsOf('zone', 'lat', 'lon')], rows, facts };
  },
});

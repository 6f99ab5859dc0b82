import { obtain } from '@/lib/arrays';
import { HOUR, MINUTE } from '@/lib/time/duration';
import { oneOf } from '@/lib/values';
import { byStart, rowsInOrder } from '../digest/stretches';
import { noteCrossings, noteCrowded, noteSparse } from '../notes';
import { columnsOf, defineReport } from '../report';
import { type Breach, breachFinder } from '../service/breaches';
import { outageKinds, ruleParameters, rulesFrom } from '../service/rules';

export const serviceLevel = defineReport({
  summary: "breaches of a contract's limits on empty and full time, and their cost",
  parameters: ruleParameters.extend({
    kind: outageKinds,
    by: oneOf('breach', 'station').default('breach').describe('a row for each breach, or for each station'),
  }),
  async run(scope, options) {
    const rules = rulesFrom(options);
    const range = await scope.observedRange();
    const find = range ? breachFinder(scope, range, options.kind, rules) : async function* () {};
    const byStation = new Map<string, { first: Breach; charged: number; count: number }>();
    const count = (breach: Breach) => {
      const total = obtain(byStation, breach.station, () => ({ first: breach, charged: 0, count: 0 }));
      if (byStart(breach, total.first) < 0) total.first = breach;
      total.charged += breach.charged;
      total.count++;
    };
    const rowOf = ({ station, kind, start, end, charged }: Breach, breaches = 1) => ({
      ...scope.identify(station),
      kind,
      start: scope.iso(start),
      end: scope.iso(end),
      minutes: (end - start) / MINUTE,
      breaches,
      breach_minutes: charged / MINUTE,
      cost: (charged / HOUR) * rules.rate,
      ...scope.place(station),
    });
    const stationRows = async () => {
      for await (const { stretches } of find()) stretches.forEach(count);
      return [...byStation.values()]
        .sort((a, b) => b.charged - a.charged || byStart(a.first, b.first))
        .map(({ first, charged, count }) => rowOf({ ...first, charged }, count));
    };
    const rows = await (options.by === 'station'
      ? stationRows()
      : rowsInOrder(find, byStart, (each) => rowOf(each), count));
    await noteSparse(scope);
    if (options.kind.some((kind) => kind === 'full')) await noteCrowded(scope);
    noteCrossings(scope);

    const total = (name: 'charged' | 'count') => [...byStation.values()].reduce((sum, each) => sum + each[name], 0);
    const costs = columnsOf(['breach_minutes', 2], ['cost', 2]);
    return {
      columns:
        options.by === 'station'
          ? [...columnsOf('station', 'name', 'breaches'), ...costs, ...columnsOf('zone', 'lat', 'lon')]
          : [...columnsOf('station', 'name', 'kind', 'start', 'end', ['minutes', 2]), ...costs],
      rows,
      isArrangeable: true,
      facts: {
        rules,
        breaches: total('count'),
        stations: byStation.size,
        minutes: total('charged') / MINUTE,
        cost: (total('charged') / HOUR) * rules.rate,
      },
    };
  },
});

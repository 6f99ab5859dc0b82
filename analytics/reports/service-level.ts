import { obtain } from '@/lib/arrays';
import { HOUR, MINUTE } from '@/lib/time/duration';
import { oneOf, plural } from '@/lib/values';
import { dailySpans, inStationOrder, type Range, readSpans, selectedSpans } from '../digest/read';
import { appendSpan, intersect, pairsOf, type Spans, subtract } from '../digest/spans';
import { columnsOf, defineReport } from '../report';
import type { Scope } from '../scope';
import { parseHours, type Rules, ruleParameters, rulesFrom } from '../service-rules';
import { byDistanceFrom } from './neighbours';
import { outageKinds } from './outages';

interface Breach {
  station: string;
  kind: 'empty' | 'full';
  start: number;
  end: number;
  /** The part of it that is past the grace time. */
  charged: number;
}

const EVERY_DAY = [1, 2, 3, 4, 5, 6, 7];

/** Each station's neighbours, among the stations that were observed. A station with no location has no entry if the rule needs one. */
function neighbourhoods(scope: Scope, observed: string[], rules: Rules): Map<string, string[]> {
  const { neighbours: least, 'neighbour-radius': radius } = rules;
  const wanted = observed.filter((id) => scope.includes(id));
  if (least === 0 && radius === 0) return new Map(wanted.map((id) => [id, []]));
  const stations = observed.flatMap((id) => scope.stations.get(id) ?? []);
  const located = wanted.filter((id) => scope.stations.get(id)?.location);
  if (located.length < wanted.length)
    scope.notes.push(
      `The neighbour rule leaves out ${plural(wanted.length - located.length, 'station')} with no location.`,
    );
  const around = (id: string) =>
    byDistanceFrom(scope.stations.get(id), stations).filter(({ metres }, rank) => rank < least || metres <= radius);
  return new Map(located.map((id) => [id, around(id).map((each) => each.id)]));
}

/** Each stretch from when its grace time has run out. */
function pastGrace(stretches: Spans, minutes: number): Spans {
  const late: number[] = [];
  for (const [start, end] of pairsOf(stretches)) appendSpan(late, start + minutes * MINUTE, end);
  return late;
}

async function findBreaches(
  scope: Scope,
  range: Range,
  kinds: readonly Breach['kind'][],
  rules: Rules,
): Promise<Breach[]> {
  // An outage that began before the range has already used its grace.
  const reach = { from: range.from - Math.max(rules.grace, rules['peak-grace']) * MINUTE, to: range.to };
  const daily = (text: string, weekdays: number[]) => {
    const hours = parseHours(text);
    return hours ? dailySpans(scope, reach, { ...hours, weekdays }) : [];
  };
  const counted = daily(rules.hours, EVERY_DAY);
  const selected = selectedSpans(scope, range);
  const peak = intersect(
    selected,
    daily(rules['peak-hours'], rules['peak-days'] === 'all' ? EVERY_DAY : EVERY_DAY.slice(0, 5)),
  );
  const periods = [
    { spans: peak, grace: rules['peak-grace'] },
    { spans: subtract(selected, peak), grace: rules.grace },
  ];
  const observed = inStationOrder(await readSpans(scope, 'observed', [range.from, range.to])).filter(
    ([, spans]) => spans.length > 0,
  );
  const neighbours = neighbourhoods(
    scope,
    observed.map(([id]) => id),
    rules,
  );

  const breaches: Breach[] = [];
  for (const kind of kinds) {
    const out = await readSpans(scope, kind, counted);
    for (const [station, others] of neighbours) {
      const together = others.reduce((spans, other) => intersect(spans, out.get(other) ?? []), out.get(station) ?? []);
      const charged = periods
        .flatMap(({ spans, grace }) => pairsOf(intersect(pastGrace(together, grace), spans)))
        .sort(([a], [b]) => a - b);
      let next = 0;
      for (const [start, end] of pairsOf(together)) {
        let sum = 0;
        for (let part = charged[next]; part && part[0] < end; part = charged[++next]) sum += part[1] - part[0];
        if (sum > 0) breaches.push({ station, kind, start: Math.max(start, range.from), end, charged: sum });
      }
    }
  }
  return breaches;
}

export const serviceLevel = defineReport({
  summary: "breaches of a contract's limits on empty and full time, and their cost",
  parameters: ruleParameters.extend({
    kind: outageKinds,
    by: oneOf('breach', 'station').default('breach').describe('a row for each breach, or for each station'),
  }),
  async run(scope, options) {
    const rules = rulesFrom(options);
    const range = await scope.observedRange();
    const breaches = range ? await findBreaches(scope, range, options.kind, rules) : [];
    const groups = new Map<unknown, Breach & { count: number }>();
    for (const breach of breaches) {
      const group = obtain(groups, options.by === 'station' ? breach.station : breach, () => ({
        ...breach,
        charged: 0,
        count: 0,
      }));
      group.charged += breach.charged;
      group.count++;
    }
    const sorted = [...groups.values()].sort(
      (a, b) => (options.by === 'station' ? b.charged - a.charged : 0) || a.start - b.start,
    );
    const charged = breaches.reduce((sum, each) => sum + each.charged, 0);
    const costs = columnsOf(['breach_minutes', 2], ['cost', 2]);
    return {
      columns:
        options.by === 'station'
          ? [...columnsOf('station', 'name', 'breaches'), ...costs, ...columnsOf('zone', 'lat', 'lon')]
          : [...columnsOf('station', 'name', 'kind', 'start', 'end', ['minutes', 2]), ...costs],
      rows: sorted.map((each) => ({
        ...scope.identify(each.station),
        kind: each.kind,
        start: scope.iso(each.start),
        end: scope.iso(each.end),
        minutes: (each.end - each.start) / MINUTE,
        breaches: each.count,
        breach_minutes: each.charged / MINUTE,
        cost: (each.charged / HOUR) * rules.rate,
        ...scope.place(each.station),
      })),
      facts: {
        rules,
        breaches: breaches.length,
        stations: new Set(breaches.map(({ station }) => station)).size,
        minutes: charged / MINUTE,
        cost: (charged / HOUR) * rules.rate,
      },
    };
  },
});

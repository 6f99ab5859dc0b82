import { existsSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { Engine } from '@/engine';
import { at } from '@/lib/arrays';
import type { JsonObject } from '@/lib/json';
import { openDatabase } from '@/lib/sqlite';
import { DAY, MINUTE } from '@/lib/time/duration';
import { TimeZone } from '@/lib/time/zone';
import { plural } from '@/lib/values';
import { isCount, isFlag, localHour, OBSERVATION_FIELDS, STATE_FIELDS } from '../observations/observation';
import { ENGINE_FILE, SYSTEMS_FILE } from '../store';
import { type System, Systems } from '../systems/systems';
import { TRIP_FIELDS, TRIP_SORT } from '../trips/trip';
import { dayIn, FAMILIES, type Family, isOurTemplate, OBSERVATIONS, reachesOurs, TEMPLATE_PRIORITY } from './families';

// Finds what the port's guard refuses, in a store that was written without it: by an older version, or as a library.

type Index = ReturnType<Engine['indices']['get']>[number];

const none = (must_not: unknown) => ({ bool: { must_not } });
const lacking = (field: string) => none({ exists: { field } });
const anyOf = (should: JsonObject[]) => ({ bool: { should } });

/** Every zone's hours begin on a quarter of a UTC hour. */
function wrongLocalTime(day: number, zone: TimeZone): JsonObject {
  const hours: { gte: number; lt: number; local: ReturnType<typeof localHour> }[] = [];
  for (let start = day * DAY; start < (day + 1) * DAY; start += 15 * MINUTE) {
    const [local, last] = [localHour(start, zone), hours.at(-1)];
    if (last?.local.hourOfDay === local.hourOfDay) last.lt = start + 15 * MINUTE;
    else hours.push({ gte: start, lt: start + 15 * MINUTE, local });
  }
  return anyOf(
    hours.map(({ local, ...span }) => {
      const isRight = {
        bool: { filter: Object.entries(local).map(([field, value]) => ({ term: { [field]: value } })) },
      };
      return { bool: { filter: { range: { timestamp: span } }, must_not: isRight } };
    }),
  );
}

/** What makes a document worthless, each with the query that finds it. */
function faultsOf(family: Family, day: number): [string, JsonObject][] {
  const [fields, required, counts] =
    family === OBSERVATIONS
      ? [OBSERVATION_FIELDS, ['timestamp', 'station', 'bicycles'], STATE_FIELDS.filter(isCount)]
      : [TRIP_FIELDS, TRIP_SORT, ['seconds']];
  const outside = [{ lt: day * DAY }, { gte: (day + 1) * DAY }].map((timestamp) => ({ range: { timestamp } }));
  const each = (names: string[], fault: (field: string) => [string, JsonObject]) => names.map(fault);
  return [
    ...each(required, (field) => [`no ${field}`, lacking(field)]),
    ...each(counts, (field) => [`negative ${field}`, { range: { [field]: { lt: 0 } } }]),
    ...each(fields, (field) => [
      `several values of ${field}`,
      { script: { script: `doc.containsKey("${field}") && doc["${field}"].size() > 1` } },
    ]),
    ['a time outside its day', anyOf(outside)],
  ];
}

const counted = z.object({ buckets: z.array(z.object({ doc_count: z.number() })) });

/** The ids that the station and the time, or the time and the serial, do not give. Such a row can be there twice. */
function strayIds(engine: Engine, { name, settings }: Index): string[] {
  const fields = z.array(z.string()).catch([]).parse(settings['index.sort.field']);
  const docvalue_fields = fields.map((field) => (field === 'timestamp' ? { field, format: 'epoch_millis' } : field));
  const strays: string[] = [];
  const first = engine.search(name, { size: 5000, sort: '_doc', _source: false, docvalue_fields }, { scroll: '1m' });
  const scroll = String(first._scroll_id);
  for (let { hits } = first.hits; hits.length > 0; { hits } = engine.scroll(scroll).hits) {
    for (const { _id, fields: found } of hits)
      if (_id !== fields.map((field) => found?.[field]).join('@')) strays.push(_id);
  }
  engine.clearScroll(scroll);
  return strays;
}

const MAX_IDS_SHOWN = 20;

function* damageInDay(engine: Engine, index: Index, family: Family, system: System, day: number): Generator<string> {
  const { name } = index;
  const faults = faultsOf(family, day);
  const flags = family === OBSERVATIONS ? STATE_FIELDS.filter(isFlag).map(lacking) : [];
  const underived = anyOf([wrongLocalTime(day, TimeZone.of(system.timezone)), ...flags]);
  const filters = [...faults.map(([, query]) => query), underived];
  const { aggregations } = engine.search(name, { size: 0, aggs: { found: { filters: { filters } } } });
  const counts = counted.parse(aggregations?.found).buckets.map(({ doc_count }) => doc_count);
  const has = (count: number, what: string) => `[${name}] has ${plural(count, family.noun)} with ${what}.`;
  const deletion = (query: unknown) => `Mend it with POST /${name}/_delete_by_query ${JSON.stringify({ query })}`;
  const rebuild = `Mend it with "rackwatch reindex ${system.id}", once all else is mended`;
  for (const [i, [what, query]] of faults.entries())
    if (at(counts, i) > 0) yield `${has(at(counts, i), what)} ${deletion(query)}`;
  if (at(counts, faults.length) > 0)
    yield `${has(at(counts, faults.length), 'a weekday, an hour or a flag that is wrong or missing')} ${rebuild}`;
  if (index.settings['index.sort.field'] === undefined) {
    yield `[${name}] was not made by Rackwatch's template. ${rebuild}`;
    return;
  }
  const strays = index.storesIds ? strayIds(engine, index) : [];
  if (strays.length > 0)
    yield `${has(strays.length, 'an id of its own, by which it can count twice')} ${strays.length > MAX_IDS_SHOWN ? rebuild : deletion({ ids: { values: strays } })}`;
}

function* damageInFamily(engine: Engine, family: Family, system: System): Generator<string> {
  const alias = family.aliasOf(system.id);
  // By the wildcard too, which finds a day that has left the alias, and a rebuilt one by its old name.
  for (const index of engine.indices.get(`${alias},${alias}-*`, { ignoreUnavailable: true })) {
    const { name, aliases } = index;
    const found = dayIn(name);
    const isDay = found?.family === family && found.system === system.id;
    const membership = aliases[alias];
    if (name === alias)
      yield `[${name}] is an index, where an alias must be. Mend it by copying it with _reindex, and DELETE /${name}`;
    if (!isDay && membership)
      yield `[${name}] is in the alias [${alias}] but is none of its days, so its rows count too. Mend it with DELETE /${name}/_alias/${alias}`;
    if (!isDay) continue;
    if (!membership || membership.filter)
      yield `[${name}] is ${membership ? 'filtered in' : 'not in'} the alias [${alias}], so reports miss its rows. Mend it with PUT /${name}/_alias/${alias}`;
    if (index.settings['index.verified_before_close']) yield `[${name}] is closed. Mend it with POST /${name}/_open`;
    else yield* damageInDay(engine, index, family, system, found.day);
  }
}

/** Each problem says how to mend it. A request in one is for the engine's port. The files must be sound. */
export function findDamage(folder: string): string[] {
  if (!existsSync(join(folder, ENGINE_FILE))) return [];
  const database = openDatabase(join(folder, SYSTEMS_FILE), 'store/migrations');
  const systems = new Systems(database).list();
  database.$client.close();
  const engine = new Engine(join(folder, ENGINE_FILE), { cacheBytes: 64 * 2 ** 20, cacheResults: false });
  try {
    const rivals = engine.indices
      .templates('composable')
      .filter(
        ({ name, priority, index_patterns }) =>
          priority >= TEMPLATE_PRIORITY && index_patterns.some(reachesOurs) && !isOurTemplate(name, index_patterns),
      )
      .map(
        ({ name }) =>
          `the template [${name}] can take the place of Rackwatch's own. Mend it with DELETE /_index_template/${name}`,
      );
    return [
      ...rivals,
      ...systems.flatMap((system) => FAMILIES.flatMap((family) => [...damageInFamily(engine, family, system)])),
    ];
  } finally {
    engine.close();
  }
}

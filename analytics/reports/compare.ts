import * as z from 'zod';
import { UserError } from '@/lib/errors';
import { oneOf } from '@/lib/values';
import { homeOf } from '../centre/home';
import { allRows, columnsOf, defineReport, RATIO_DECIMALS } from '../report';
import { Scope } from '../scope';
import { fill } from './fill';
import { outages } from './outages';
import { quality } from './quality';
import { stations } from './stations';

const MOST_SYSTEMS = 12;

const BLANK = {
  weekday: null,
  hour: null,
  zone: null,
  fill_ratio: null,
  observations: null,
  mean_bicycles: null,
  stations: null,
  docks: null,
  empty_share: null,
  full_share: null,
  coverage: null,
  first: null,
  last: null,
  centre: null,
  lat: null,
  lon: null,
  radius: null,
  stations_inside: null,
};

/** Another system over the same local dates, around its own centre. */
async function cityOf({ store, parameters: { from, to, days, radius }, signal }: Scope, id: string) {
  const system = store.systems.get(id);
  const { chosen, circle } = await homeOf(store, system, signal);
  const place = circle && { centre: circle.centre, radius: radius ?? circle.radius };
  const scope = await Scope.open(store, system, { from, to, days, ...place }, signal);
  const range = await scope.observedRange();
  const { credit, licence } = store.archives.terms(system);
  const [first, last] = range ? [scope.iso(range.from), scope.iso(range.to - 1)] : [null, null];
  const facts = [
    system.simulated && 'simulated',
    first && `${first.slice(0, 10)} to ${last?.slice(0, 10)}`,
    credit,
    licence,
  ];
  return {
    scope,
    names: { system: id, name: system.simulated ? `${system.name} (simulated)` : system.name },
    about: { first, last, centre: place ? chosen : null, ...place?.centre, radius: place?.radius ?? null },
    caption: `${system.name}: ${facts.filter(Boolean).join('; ')}.`,
  };
}

type City = Awaited<ReturnType<typeof cityOf>>;

/** Some cities report no bikes while they are shut for the night, which would pass for a difference in habits. */
async function weekOf({ scope, names }: City) {
  const rows = await allRows(fill, scope, { split: scope.region ? 'zones' : 'none', closed: 'exclude' });
  return rows.map(({ weekday, hour, zone, fill_ratio, observations, mean_bicycles }) => ({
    ...BLANK,
    ...names,
    ...{ weekday, hour, zone, fill_ratio, observations, mean_bicycles },
  }));
}

async function summaryOf({ scope, names, about }: City) {
  const racks = await allRows(stations, scope);
  const docks = racks.flatMap((rack) => rack.docks ?? []);
  const { facts: shares } = await outages.run(scope, outages.read({}).own);
  const { facts: covered } = await quality.run(scope, quality.read({}).own);
  return {
    ...BLANK,
    ...names,
    ...about,
    stations: racks.length,
    docks: docks.length > 0 ? docks.reduce((sum, each) => sum + each, 0) : null,
    empty_share: shares?.emptyShare ?? null,
    full_share: shares?.fullShare ?? null,
    coverage: covered?.coverage ?? null,
    stations_inside: racks.filter(({ zone }) => zone === 'inside').length,
  };
}

const COLUMNS = {
  'hour-of-week': columnsOf(
    'system',
    'name',
    'weekday',
    'hour',
    'zone',
    ['fill_ratio', RATIO_DECIMALS],
    'observations',
    ['mean_bicycles', 3],
  ),
  system: columnsOf(
    'system',
    'name',
    'stations',
    'docks',
    ['empty_share', 6],
    ['full_share', 6],
    ['coverage', 6],
    'first',
    'last',
    'centre',
    'lat',
    'lon',
    'radius',
    'stations_inside',
  ),
};

export const compare = defineReport({
  summary: 'several systems side by side, each in its own time and around its own centre',
  parameters: z.object({
    with: z.string().default('').describe('the other systems, with commas between'),
    by: oneOf('hour-of-week', 'system')
      .default('hour-of-week')
      .describe('hour-of-week (curves) or system (a row each)'),
  }),
  async run(scope, { with: others, by }) {
    const { from, to, days, radius, ...local } = scope.parameters;
    const [unfit] = Object.entries(local).find(([, value]) => value !== undefined) ?? [];
    if (unfit) throw new UserError(`${unfit}: it belongs to one city, so it cannot be used to compare several`);
    const ids = [...new Set([scope.system.id, ...others.split(/[\s,]+/).filter(Boolean)])];
    if (ids.length > MOST_SYSTEMS) throw new UserError(`with: at most ${MOST_SYSTEMS} systems can be compared`);

    const cities = await Promise.all(ids.map((id) => cityOf(scope, id)));
    const rows = (
      await Promise.all(cities.map(async (city) => (by === 'system' ? [await summaryOf(city)] : weekOf(city))))
    ).flat();
    for (const city of cities) {
      const own =
        city.about.centre === 'middle' ? ['No clear centre was found, so the middle of the stations stands in.'] : [];
      if (!city.about.first) own.push('There are no observations for these dates.');
      scope.notes.push(...[...new Set([...own, ...city.scope.notes])].map((note) => `${city.names.name}: ${note}`));
    }
    const systems = cities.map(({ names, caption }) => ({ id: names.system, name: names.name, caption }));
    return { columns: COLUMNS[by], rows, facts: { systems } };
  },
});

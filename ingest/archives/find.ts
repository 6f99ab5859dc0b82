import { UserError } from '@/lib/errors';
import { fold } from '@/lib/fold';
import { haversineMetres } from '@/lib/geo/distance';
import type { GeoPoint } from '@/lib/geo/point';
import { middleOf } from '@/store/stations/stations';
import type { Store } from '@/store/store';
import type { Network } from './archive';

/** A network's place is the middle of its city, which may be some way from the middle of its stations. */
const SAME_CITY = 25_000;
export const OTHER_CITY = 100_000;
const CHOICES_SHOWN = 12;

const cityOf = ({ city }: Network) => fold(city.split(',')[0] ?? '');
const isWithin = (metres: number, place: GeoPoint, { location }: Network) =>
  location && haversineMetres(place, location) <= metres;

/** The networks with these very ids, which are set apart by commas; none unless each is an id. */
function withIds(networks: Network[], query: string): Network[] {
  const ids = new Set(query.split(',').map((id) => id.trim()));
  const found = networks.filter(({ id }) => ids.has(id));
  return found.length === ids.size ? found : [];
}

/** One archive has New York, and the other New York City. */
function shareCity(a: Network, b: Network): boolean {
  const [first, second] = [`${cityOf(a)} `, `${cityOf(b)} `];
  return first.startsWith(second) || second.startsWith(first);
}

/** The closest kind of match: by whole name or city, else by words that begin alike. `place` rules out namesakes. */
export function search(networks: Network[], query: string, place?: GeoPoint): Network[] {
  const wanted = fold(query);
  if (wanted === '') return [];
  const alike = networks.filter(({ id, name, city, country = '' }) => {
    const text = ` ${fold(`${name} ${city} ${country} ${id}`)}`;
    return wanted.split(' ').every((word) => text.includes(` ${word}`));
  });
  const whole = alike.filter((each) => [fold(each.id), fold(each.name), cityOf(each)].includes(wanted));
  const isCounterpart = (network: Network) =>
    whole.every(({ archive }) => archive !== network.archive) && whole.some((each) => shareCity(each, network));
  const found = whole.length > 0 ? alike.filter((each) => whole.includes(each) || isCounterpart(each)) : alike;
  const near = found.filter((network) => !place || isWithin(OTHER_CITY, place, network) !== false);
  return near.length > 0 ? near : found;
}

/** Whether these can be one system: a single network, or one city's in each archive. */
export const areOneSystem = (found: Network[]) =>
  found.length > 0 && found.every((a) => found.every((b) => a === b || (a.archive !== b.archive && shareCity(a, b))));

export interface Finding {
  networks: Network[];
  /** Whether they were named by id, now or earlier, which leaves nothing to ask or doubt. */
  isCertain: boolean;
}

/** What the words stand for; or, with none, what fits what is known of the system. */
export function findNetworks(all: Network[], store: Store, id: string, words: string | undefined): Finding {
  const system = store.systems.find(id);
  const place = system?.centre ?? middleOf(store.stations.list(id));
  if (words) {
    const named = withIds(all, words);
    return { networks: named.length > 0 ? named : search(all, words, place), isCertain: named.length > 0 };
  }
  const nearby = all.filter((network) => place && isWithin(SAME_CITY, place, network));
  const guesses = [search(all, system?.name ?? '', place), search(all, id, place), nearby];
  const likely = guesses.find((found) => found.length > 0) ?? [];
  const ofFeed = /\/v2\/networks\/([^/?]+)/.exec(system?.feed?.url ?? '')?.[1];
  const ids = new Set([ofFeed, ...store.archives.months(id).map(({ network }) => network)]);
  const sure = all.filter((network) => ids.has(network.id));
  // The guess may add the other archive's copy of a network that is sure.
  const isGuessBetter =
    likely.length > sure.length && areOneSystem(likely) && sure.every((each) => likely.includes(each));
  return sure.length === 0 || isGuessBetter
    ? { networks: likely, isCertain: false }
    : { networks: sure, isCertain: true };
}

export const placeOf = ({ city, country }: Pick<Network, 'city' | 'country'>) =>
  [city, country].filter(Boolean).join(', ');

export function ambiguous(networks: Network[], words: string): UserError {
  const choices = networks
    .slice(0, CHOICES_SHOWN)
    .map((network) => `${network.id} (${[network.name, placeOf(network)].filter(Boolean).join(', ')})`);
  const more = networks.length > CHOICES_SHOWN ? '; …' : '';
  return new UserError(
    `${networks.length} networks match "${words}"; name one by its id: ${choices.join('; ')}${more}`,
  );
}

import type { JsonObject } from '@/lib/json';
import type { TimeZone } from '@/lib/time/zone';
import { aliasOf, indexOf, mappingsOf, OBSERVATION_SETTINGS, parseIndexName } from '../observations/observation';
import type { System } from '../systems/systems';
import { parseTripsIndex, TRIP_INDEX, tripsAliasOf, tripsIndexOf } from '../trips/trip';
import { type Checked, checkObservation, checkTrip } from './documents';

/** A kind of document that a system keeps in an index for each day, under one alias. */
export interface Family {
  noun: string;
  aliasOf(system: string): string;
  indexOf(system: string, day: number): string;
  parse(index: string): { system: string; day: number } | undefined;
  blueprintOf(system: System): JsonObject;
  check(source: JsonObject, zone: TimeZone): Checked;
}

export const OBSERVATIONS: Family = {
  noun: 'observation',
  aliasOf,
  indexOf,
  parse: parseIndexName,
  blueprintOf: (system) => ({ settings: OBSERVATION_SETTINGS, mappings: mappingsOf(system) }),
  check: checkObservation,
};

export const TRIPS: Family = {
  noun: 'trip',
  aliasOf: tripsAliasOf,
  indexOf: tripsIndexOf,
  parse: parseTripsIndex,
  blueprintOf: () => TRIP_INDEX,
  check: checkTrip,
};

export const FAMILIES = [OBSERVATIONS, TRIPS];

export interface Day {
  family: Family;
  system: string;
  day: number;
}

/** The day that an index holds, as such or rebuilt. Undefined for any other name, such as a day's with `-copy` after it. */
export function dayIn(index: string): Day | undefined {
  for (const family of FAMILIES) {
    const found = family.parse(index);
    if (!found || Number.isNaN(found.day)) continue;
    const plain = /^rebuilt-(.+)-\d+$/.exec(index)?.[1] ?? index;
    if (plain === family.indexOf(found.system, found.day)) return { family, ...found };
  }
  return undefined;
}

/** The app's templates have this priority, and one as high can take their place or keep them from being put. */
export const TEMPLATE_PRIORITY = 200;

/** How the name of each index that a template of the app's makes begins, and how it can end. */
const TEMPLATED: [start: string, end: RegExp][] = [
  ...FAMILIES.map((family): [string, RegExp] => [family.aliasOf(''), /(^|\d)$/]),
  ['stations-', /^\w*$/],
];

/** Whether a pattern could match an index of the app's, of a system that exists or of one to come. */
export function reachesOurs(pattern: string): boolean {
  const [head = '', ...rest] = pattern.split('*');
  const tail = rest.at(-1);
  return TEMPLATED.some(([start, end]) =>
    tail === undefined ? head.startsWith(start) : (head.startsWith(start) || start.startsWith(head)) && end.test(tail),
  );
}

/** A system's own template stays when the system is removed. */
export const isOurTemplate = (name: string, patterns: string[]) =>
  name.startsWith('rackwatch-') ||
  (FAMILIES.some((family) => name.startsWith(family.aliasOf(''))) && patterns.join() === `${name}-*`);

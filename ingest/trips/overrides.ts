import { UserError } from '@/lib/errors';
import { fold } from '@/lib/fold';
import type { Profile } from '../files/roles/profile';

const PARTS = ['Time', 'Date', 'Station', 'Name', 'Lat', 'Lon'] as const;

/** What `--column` can place in a file of trips. */
export const TRIP_COLUMNS = [
  ...PARTS.map((part) => `start${part}` as const),
  ...PARTS.map((part) => `end${part}` as const),
  'duration',
  'rider',
  'bikeType',
] as const;

export type TripColumn = (typeof TRIP_COLUMNS)[number];

const squeeze = (text: string) => fold(text).replaceAll(' ', '');

function fieldOf(flag: string): TripColumn | undefined {
  const name = flag.includes('=') ? squeeze(flag.slice(0, flag.indexOf('='))) : undefined;
  return TRIP_COLUMNS.find((field) => squeeze(field) === name);
}

/** Whether a value of `--column` is meant for trips, and not for observations. */
export const isTripColumn = (flag: string) => fieldOf(flag) !== undefined;

/** The columns that the user has placed. Null is a field that is to be left out, as in `--column rider=`. */
export type Placed = Map<TripColumn, Profile | null>;

export function placeColumns(flags: readonly string[], profiles: Profile[]): Placed {
  const placed: Placed = new Map();
  for (const flag of flags) {
    const field = fieldOf(flag);
    if (!field) continue;
    const wanted = flag.slice(flag.indexOf('=') + 1).trim();
    const profile =
      wanted === ''
        ? null
        : (profiles.find(({ header }) => header === wanted) ??
          profiles.find(({ header }) => squeeze(header) === squeeze(wanted)) ??
          profiles[Number(wanted) - 1]);
    if (profile === undefined) throw new UserError(`--column ${flag}: the table has no such column`);
    placed.set(field, profile);
  }
  return placed;
}

/** The user's column if there is one, else the one that was found. */
export const placedOr = (placed: Placed, field: TripColumn, found: Profile | undefined) =>
  placed.has(field) ? (placed.get(field) ?? undefined) : found;

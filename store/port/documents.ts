import * as z from 'zod';
import { CodedError } from '@/lib/errors';
import { parsePoint } from '@/lib/geo/point';
import { Double, type JsonObject, mapValues, show, toNumber, withoutUndefined } from '@/lib/json';
import { DateFormat } from '@/lib/time/date-format';
import type { TimeZone } from '@/lib/time/zone';
import { isCount, isFlag, localHour, OBSERVATION_FIELDS, STATE_FIELDS, toSecond } from '../observations/observation';
import {
  freeDocks,
  isPlausible,
  MAX_COUNT,
  MAX_ID_LENGTH,
  MAX_NAME_LENGTH,
  PLACEHOLDER_DOCKS,
} from '../observations/rules';

// A document that comes through the port becomes what an import would have written, or is refused.

export interface Checked {
  id: string;
  instant: number;
  source: JsonObject;
}

export const refusal = (reason: string) => new CodedError(400, 'mapper_parsing_exception', reason);

/** One value that `parse` reads, or refuses by giving undefined. */
const value = <T>(expected: string, parse: (given: unknown) => T | undefined) =>
  z.unknown().transform((given, context) => {
    const parsed = parse(given instanceof Double ? given.value : given);
    if (parsed !== undefined) return parsed;
    context.addIssue(given === undefined || given === null ? 'is missing' : `must be ${expected}, not ${show(given)}`);
    return z.NEVER;
  });

const optional = <T>(schema: z.ZodType<T>) => schema.nullish().transform((given) => given ?? undefined);

const whole = (most: number) =>
  value(`one whole number from 0 to ${most}`, (given) => {
    const number = toNumber(given);
    return Number.isInteger(number) && number >= 0 && number <= most ? number + 0 : undefined;
  });

const text = (most: number) =>
  value(`one text of 1 to ${most} characters`, (given) => {
    const trimmed = typeof given === 'string' || typeof given === 'number' ? String(given).trim() : '';
    return trimmed !== '' && trimmed.length <= most ? trimmed : undefined;
  });

const FLAGS = new Map<unknown, boolean>([
  [true, true],
  ['true', true],
  [false, false],
  ['false', false],
]);
const flag = value('true or false', (given) => FLAGS.get(given));

const time = value('one time from the year 2000 until now', (given) => {
  const instant = DateFormat.DEFAULT.tryParse(given);
  return instant !== undefined && isPlausible(instant, Date.now()) ? toSecond(instant) : undefined;
});

const place = optional(
  value('one point', (given) => {
    try {
      return parsePoint(given);
    } catch {
      return undefined;
    }
  }),
  // Feeds write 0,0 for "nowhere".
).transform((point) => (point?.lat === 0 && point.lon === 0 ? undefined : point));

const timed = { timestamp: time, weekday: optional(whole(MAX_COUNT)), hourOfDay: optional(whole(MAX_COUNT)) };
const count = optional(whole(MAX_COUNT));

// Fields that are not named here pass, for the index's mapping to take or refuse.
const observationSchema = z.looseObject({
  ...Object.fromEntries(STATE_FIELDS.filter(isCount).map((field) => [field, count])),
  ...Object.fromEntries(
    STATE_FIELDS.filter(isFlag).map((field) => [field, optional(flag).transform((given) => given ?? true)]),
  ),
  ...timed,
  station: text(MAX_ID_LENGTH),
  name: optional(text(MAX_NAME_LENGTH)),
  location: place,
  bicycles: whole(MAX_COUNT),
  locks: count,
  capacity: count,
  carried: optional(flag),
});

const MAX_INTEGER = 2 ** 31 - 1;
const label = optional(text(MAX_NAME_LENGTH));

const tripSchema = z.looseObject({
  ...timed,
  serial: whole(MAX_INTEGER),
  station: optional(text(MAX_ID_LENGTH)),
  endStation: optional(text(MAX_ID_LENGTH)),
  place,
  endPlace: place,
  seconds: optional(whole(MAX_INTEGER)),
  rider: label,
  bike: label,
});

/** With the weekday and the hour of the system's zone, which the writer may leave out but not contradict. */
function read<T extends z.infer<z.ZodObject<typeof timed>>>(
  what: string,
  schema: z.ZodType<T>,
  source: JsonObject,
  zone: TimeZone,
): T {
  // Absent fields are spelled out, so that each says for itself whether it may be.
  const { data, error } = schema.safeParse({
    ...(schema instanceof z.ZodObject && mapValues(schema.shape, () => undefined)),
    ...source,
  });
  const [issue] = error?.issues ?? [];
  if (!data) throw refusal(`[${issue?.path.join('.')}] of ${what} ${issue?.message}`);
  const local = localHour(data.timestamp, zone);
  for (const field of ['weekday', 'hourOfDay'] as const) {
    if ((data[field] ?? local[field]) !== local[field])
      throw refusal(
        `[${field}] of ${what} is ${local[field]} in ${zone.id}, not ${data[field]}: leave it out, and it is worked out`,
      );
  }
  return { ...data, ...local };
}

export function checkObservation(given: JsonObject, zone: TimeZone): Checked {
  const data = read('an observation', observationSchema, given, zone);
  const { station, timestamp: instant, locks, capacity } = data;
  const source = withoutUndefined({
    // In the order of an import's, so that the two share one stored shape.
    ...Object.fromEntries(OBSERVATION_FIELDS.map((field) => [field, undefined])),
    ...data,
    timestamp: `${new Date(instant).toISOString().slice(0, 19)}Z`,
    locks: freeDocks(locks, capacity, locks !== undefined && locks >= PLACEHOLDER_DOCKS),
    carried: data.carried || undefined,
  });
  return { id: `${station}@${instant}`, instant, source };
}

export function checkTrip(given: JsonObject, zone: TimeZone): Checked {
  const data = read('a trip', tripSchema, given, zone);
  return { id: `${data.timestamp}@${data.serial}`, instant: data.timestamp, source: withoutUndefined(data) };
}

import * as z from 'zod';
import { UserError } from '@/lib/errors';
import { DAY, MINUTE, SECOND } from '@/lib/time/duration';
import { formatSpan, latLon, oneOf, parseSpan, readValues, timeZone, typed } from '@/lib/values';
import { wholeDay } from '@/store/observations/changes';
import type { Store } from '@/store/store';
import type { System } from '@/store/systems/systems';
import { isHalfRezoned, type RezoneOptions, rezoneSystem } from '@/store/upkeep/reindex/rezone';

export const keepSpan = typed('a span of a day or more, such as 400d, or "all"', (text) =>
  text === 'all' ? null : parseSpan(text, DAY, 36_500 * DAY),
);

/** What a user may set on a system. What is left out stays as it is. */
export const settingsSchema = z.object({
  name: typed('a name of 1 to 100 characters', (text) =>
    text.length > 0 && text.length <= 100 ? text : undefined,
  ).optional(),
  timezone: timeZone.optional(),
  centre: latLon.nullish(),
  every: typed('an interval from 1s to 1d, such as 60s', (text) => parseSpan(text, SECOND, DAY)).optional(),
  keep: keepSpan.optional(),
  gapLimit: typed('a span from 1m to 1d, such as 90m', (text) => parseSpan(text, MINUTE, DAY)).optional(),
  overflow: z
    .union([z.boolean(), oneOf('yes', 'no').transform((answer) => answer === 'yes')], 'expected yes or no')
    .optional(),
});

export type Settings = z.infer<typeof settingsSchema>;

/** Whether the system holds anything that is stored with its local weekday and hour, and would get another zone. */
export async function needsRebuild(store: Store, system: System, timezone: string): Promise<boolean> {
  const days = await store.observations.days(system.id);
  if (isHalfRezoned(system, days)) return true;
  return timezone !== system.timezone && days.length + (await store.trips.days(system.id)).length > 0;
}

export async function checkZone(store: Store, system: System | undefined, timezone: string | undefined): Promise<void> {
  if (!system || timezone === undefined || !(await needsRebuild(store, system, timezone))) return;
  throw new UserError(
    `"${system.id}" has observations in ${system.timezone}; "rackwatch add ${system.id} --timezone ${timezone}", or Settings, can rebuild them in ${timezone}`,
    409,
  );
}

export async function applySettings(store: Store, system: System, settings: Settings): Promise<System> {
  await checkZone(store, system, settings.timezone);
  const { id } = system;
  const saved = store.systems.save({
    ...settings,
    id,
    name: settings.name ?? system.name,
    timezone: settings.timezone ?? system.timezone,
  });
  if (settings.every !== undefined) {
    store.schedules.learn(id, { isIntervalChosen: true });
    store.schedules.change(id, { dueAt: store.schedules.get(id)?.blockedUntil ?? 0 });
  }
  if (saved.gapLimit !== system.gapLimit) {
    const days = await store.observations.days(id);
    store.changes.record(
      id,
      days.map(({ day }) => wholeDay(day)),
    );
  }
  return saved;
}

const changeSchema = settingsSchema.extend({ rebuild: oneOf('keep-instants', 'keep-clock').optional() }).strict();

/** `applySettings` for what a user sent, who may agree to a `rebuild` in another time zone. */
export async function changeSettings(
  store: Store,
  id: string,
  input: unknown,
  onProgress?: RezoneOptions['onProgress'],
) {
  const { rebuild, ...settings } = readValues(changeSchema, input);
  const { timezone } = settings;
  if (rebuild && timezone !== undefined && (await needsRebuild(store, store.systems.get(id), timezone))) {
    const keep = rebuild === 'keep-clock' ? 'clock' : 'instants';
    await rezoneSystem(store, id, timezone, { keep, onProgress });
  }
  return applySettings(store, store.systems.get(id), settings);
}

/** Undefined if polls come often enough for each observation to hold until the next. */
export function sparsePollsWarning({ feed, every, gapLimit }: System): string | undefined {
  // Polls are never exactly on time, so an interval that only just fits the limit often does not.
  if (!feed || every < gapLimit) return undefined;
  return `Polls every ${formatSpan(every)} do not come within the gap limit of ${formatSpan(gapLimit)}, so the time between them is not observed. Raise --gap-limit above ${formatSpan(every)}.`;
}

export function refuseSimulated(system: System | undefined): void {
  if (system?.simulated)
    throw new UserError(`"${system.id}" holds simulated data: give real data another system id`, 409);
}

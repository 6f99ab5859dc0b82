import * as z from 'zod';
import { UserError } from '@/lib/errors';
import { DAY, MINUTE, SECOND } from '@/lib/time/duration';
import { latLon, parseSpan, timeZone, typed } from '@/lib/values';
import { wholeDay } from '@/store/observations/changes';
import type { Store } from '@/store/store';
import type { System } from '@/store/systems/systems';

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
});

export type Settings = z.infer<typeof settingsSchema>;

/** Each observation is stored with its local weekday and hour, so the zone is fixed once there are any. */
export async function checkZone(store: Store, system: System | undefined, timezone: string | undefined): Promise<void> {
  if (!system || timezone === undefined || timezone === system.timezone) return;
  if ((await store.observations.days(system.id)).length === 0) return;
  throw new UserError(
    `"${system.id}" has observations in ${system.timezone}; to move them to ${timezone}, export them and import them as a new system`,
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
  if (saved.every !== system.every) store.schedules.change(id, { dueAt: store.schedules.get(id)?.blockedUntil ?? 0 });
  if (saved.gapLimit !== system.gapLimit) {
    const days = await store.observations.days(id);
    store.changes.record(
      id,
      days.map(({ day }) => wholeDay(day)),
    );
  }
  return saved;
}

export function refuseSimulated(system: System | undefined): void {
  if (system?.simulated)
    throw new UserError(`"${system.id}" holds simulated data: give real data another system id`, 409);
}

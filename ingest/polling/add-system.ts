import { validateHeaderName, validateHeaderValue } from 'node:http';
import * as z from 'zod';
import { messageOf, UserError } from '@/lib/errors';
import { readValues, systemId } from '@/lib/values';
import type { FeedAddress } from '@/store/schema';
import type { Store } from '@/store/store';
import type { NewSystem, System } from '@/store/systems/systems';
import { observe } from '../common/reading';
import { applySettings, checkZone, refuseSimulated, settingsSchema } from '../common/settings';
import { chooseZone } from '../common/zone-guess';
import type { Catalogue } from '../feeds/catalogue';
import { FeedReader, type Snapshot } from '../feeds/feed-reader';
import { type HttpOptions, parseAddress } from '../feeds/http';
import { PRESETS } from '../feeds/presets';
import { rationing } from './rations';
import { recordSnapshot, timeNotes } from './record';
import { afterSuccess, intervalOf } from './timing';

const request = settingsSchema.extend({
  system: systemId,
  /** A feed's address, or words to look up in the catalogue. */
  source: z.string().trim().optional(),
  headers: z.array(z.string()).default([]),
});

export interface Addition {
  system: NewSystem;
  /** Undefined if only settings changed, when the feed is not called. */
  trial?: { format: string; stations: number; bicycles: number };
  notes: string[];
}

function parseHeaders(lines: string[]): Record<string, string> {
  const entries = lines.map((line, position) => {
    const [, name = '', value = ''] = /^\s*([^:\s]+)\s*:\s*(.*?)\s*$/.exec(line) ?? [];
    try {
      validateHeaderName(name);
      validateHeaderValue(name, value);
    } catch {
      // The line itself may be a key, so it is not repeated.
      throw new UserError(`header ${position + 1} is not of the form 'Name: value'`);
    }
    return [name, value];
  });
  return Object.fromEntries(entries);
}

async function findAddress(words: string, catalogue: Catalogue): Promise<string> {
  if (/^[a-z][a-z+]*:\/\/|[/?=]/i.test(words)) return parseAddress(words).href;
  const found = await catalogue.search(words);
  const [only] = found;
  if (only && found.length === 1) return only.url;
  if (!only) throw new UserError(`the catalogue has no system like "${words}": give its feed's address`, 404);
  const choices = found.slice(0, 12).map(({ id, name, place }) => `${id} (${name}, ${place})`);
  throw new UserError(
    `${found.length} systems match "${words}"; name one in place of the address: ${choices.join('; ')}${found.length > 12 ? '; …' : ''}`,
  );
}

/** Sets systems up for recording. An address is saved only if a trial poll of it succeeds. */
export class SystemAdder {
  constructor(
    private readonly store: Store,
    private readonly catalogue: Catalogue,
    private readonly http: HttpOptions = {},
  ) {}

  /** Adds a system, or changes what is given of one that exists. With `dryRun`, only says what it would do. */
  async add(input: unknown, { dryRun = false } = {}): Promise<Addition> {
    const { store } = this;
    const { system: id, source, headers: headerLines, ...settings } = readValues(request, input);
    const headers = parseHeaders(headerLines);
    const existing = store.systems.find(id);
    await checkZone(store, existing, settings.timezone);
    const changesSettings = Object.values(settings).some((value) => value !== undefined);
    if (existing && !source && headerLines.length === 0 && (existing.feed || (changesSettings && !PRESETS.has(id)))) {
      return { system: dryRun ? existing : await applySettings(store, existing, settings), notes: [] };
    }
    refuseSimulated(existing);

    const preset = source ? undefined : PRESETS.get(id);
    const known = source ? undefined : (existing?.feed ?? preset?.feed);
    const url = known?.url ?? (await findAddress(source || id, this.catalogue));
    const given = { url, headers: { ...known?.headers, ...headers } };
    const attempt = await this.tryFeed(id, given).catch((error) => {
      if (preset?.feed?.url !== url || dryRun) throw error;
      return messageOf(error);
    });
    if (typeof attempt === 'string') {
      // A preset's address is known to be right, so the fault is the network's, and the poller will keep trying.
      const saved = store.systems.save({ id, name: id, timezone: 'UTC', ...preset, ...existing, feed: given });
      return {
        system: await applySettings(store, saved, settings),
        notes: [`The feed does not answer yet: ${attempt}`],
      };
    }
    const { snapshot, feed, allowance } = attempt;
    const { about, readings, listed } = snapshot;

    const notes = [...timeNotes(snapshot, snapshot.lag === 'clock'), ...snapshot.warnings];
    const located = readings.map((reading) => observe(reading, 0, listed.get(reading.station)));
    const draft: NewSystem = {
      id,
      feed,
      name: settings.name ?? (existing?.name === id ? undefined : existing?.name) ?? preset?.name ?? about.name ?? id,
      timezone:
        settings.timezone ??
        existing?.timezone ??
        preset?.timezone ??
        chooseZone(about.timezone, located, (note) => notes.push(note)),
      centre: existing?.centre ?? preset?.centre,
      credit: preset?.credit ?? about.credit,
      licence: preset?.licence ?? about.licence,
    };
    const trial = {
      format: snapshot.format,
      stations: readings.length,
      bicycles: readings.reduce((sum, each) => sum + each.bicycles, 0),
    };
    if (dryRun) return { system: draft, trial, notes };
    const system = await applySettings(store, store.systems.save(draft), settings);
    // What was learnt of an earlier address may not hold for this one.
    store.schedules.learn(id, { allowance: allowance ?? null, vehicleKinds: null });
    await this.recordTrial(system, snapshot);
    return { system, trial, notes };
  }

  private async tryFeed(id: string, given: FeedAddress) {
    const reader = new FeedReader(given, {
      ...this.http,
      beforeRequest: rationing(this.store, id, given, this.http.now ?? Date.now),
    });
    const snapshot = await reader.read().finally(() => reader.close());
    // A manifest that has one system today may have more tomorrow.
    const url = reader.manifestSystem ? new URL(`#${reader.manifestSystem}`, given.url).href : given.url;
    return { snapshot, feed: { ...given, url }, allowance: reader.allowance };
  }

  /** The trial counts as the first poll. */
  private async recordTrial(system: System, snapshot: Snapshot): Promise<void> {
    const { store } = this;
    const { poll, memory } = await recordSnapshot(store, system, snapshot, store.schedules.get(system.id));
    store.polls.append(system.id, { ...poll, at: snapshot.fetchedAt, duration: 0 });
    const blockedUntil = snapshot.retryAt ?? 0;
    const dueAt = Math.max(blockedUntil, afterSuccess(0, snapshot.fetchedAt, intervalOf(store, system).every));
    store.schedules.change(system.id, { ...memory, failures: 0, blockedUntil, dueAt });
  }
}

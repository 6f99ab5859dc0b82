import { randomUUID } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { mkdir, open, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { codeOf, UserError } from '@/lib/errors';
import { MINUTE } from '@/lib/time/duration';
import { plural } from '@/lib/values';
import { explain } from '../explain';
import type { Observation } from '../observations/observation';
import type { Observations } from '../observations/observations';
import type { Systems } from '../systems/systems';

const SUFFIX = '.json.gz';
/** Holds the reason why the last delivery failed, for every process to see. */
const FAILURE_FILE = 'failure.txt';
/** After a long outage there are thousands of polls, and one request for each would take as long again. */
const OBSERVATIONS_PER_DELIVERY = 20_000;

export const OUTBOX_FOLDER = 'outbox';

/** What the poll log says of a poll that has gone no further than here. */
export const KEPT_LOCALLY = 'kept on local disk until the cluster takes it';

export interface Backlog {
  polls: number;
  /** When the oldest was made. */
  since: number;
  /** Undefined if no delivery has failed yet. */
  failure: string | undefined;
}

export function describeBacklog({ polls, since, failure }: Backlog, now: number): string {
  const age = plural(Math.max(0, Math.floor((now - since) / MINUTE)), 'minute');
  return `the outbox holds ${plural(polls, 'poll')} that the cluster has not taken, the oldest for ${age}${failure ? `: ${failure}` : ''}`;
}

/** Another process may deliver a file at any moment. */
export function unlessGone<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
    return undefined;
  }
}

const pollsIn = (folder: string) =>
  (unlessGone(() => readdirSync(folder)) ?? []).filter((name) => name.endsWith(SUFFIX)).sort();

/** Every poll that waits in a data folder, as a path below it. */
export function outboxFiles(dataFolder: string): string[] {
  const systems = unlessGone(() => readdirSync(join(dataFolder, OUTBOX_FOLDER), { withFileTypes: true })) ?? [];
  return systems
    .filter((entry) => entry.isDirectory())
    .flatMap(({ name }) =>
      pollsIn(join(dataFolder, OUTBOX_FOLDER, name)).map((file) => join(OUTBOX_FOLDER, name, file)),
    );
}

/** Undefined if the file is damaged. */
export function unpackPoll(packed: Buffer): Observation[] | undefined {
  try {
    return JSON.parse(gunzipSync(packed).toString());
  } catch {
    return undefined;
  }
}

interface OutboxParts {
  /** The data folder. */
  folder: string;
  systems: Pick<Systems, 'get'>;
  observations: Pick<Observations, 'write'>;
}

/**
 * Polls on their way to a cluster. Each is on local disk before it is sent, and is removed only once the cluster has it.
 * Sending one twice stores it once, as an observation's id follows from its station and time.
 */
export class Outbox {
  constructor(private readonly parts: OutboxParts) {}

  async put(system: string, observations: readonly Observation[]): Promise<void> {
    const folder = this.folderOf(system);
    await mkdir(folder, { recursive: true });
    const path = join(folder, `${Date.now()}-${randomUUID()}`);
    const file = await open(path, 'w');
    try {
      await file.writeFile(gzipSync(JSON.stringify(observations)));
      await file.sync();
    } catch (error) {
      await rm(path, { force: true });
      throw error;
    } finally {
      await file.close();
    }
    await rename(path, path + SUFFIX);
  }

  /** The polls that wait, oldest first. */
  waiting(system: string): string[] {
    return pollsIn(this.folderOf(system)).map((name) => join(this.folderOf(system), name));
  }

  /** Undefined if nothing waits. */
  backlog(system: string): Backlog | undefined {
    const names = pollsIn(this.folderOf(system));
    const [oldest] = names;
    if (oldest === undefined) return undefined;
    const failure = unlessGone(() => readFileSync(join(this.folderOf(system), FAILURE_FILE), 'utf8'));
    return { polls: names.length, since: Number.parseInt(oldest, 10), failure };
  }

  bytes(system: string): number {
    return this.waiting(system).reduce((sum, path) => sum + (statSync(path, { throwIfNoEntry: false })?.size ?? 0), 0);
  }

  /** Throws if the backend does not take them, and they go on waiting. */
  async deliver(system: string): Promise<void> {
    const paths = this.waiting(system);
    if (paths.length === 0) return;
    const failureFile = join(this.folderOf(system), FAILURE_FILE);
    try {
      await this.send(system, paths);
    } catch (error) {
      // The fault itself matters more than a failure to note it.
      await writeFile(failureFile, explain(error)).catch(() => {});
      throw error;
    }
    await rm(failureFile, { force: true });
  }

  discard(system: string): Promise<void> {
    return rm(this.folderOf(system), { recursive: true, force: true });
  }

  private async send(system: string, paths: string[]): Promise<void> {
    const damaged: string[] = [];
    let batch: Observation[] = [];
    let delivered = 0;
    for (const [position, path] of paths.entries()) {
      const packed = await readFile(path).catch((error) => {
        if (codeOf(error) !== 'ENOENT') throw error;
      });
      const poll = packed ? unpackPoll(packed) : [];
      if (poll) batch = batch.concat(poll);
      // Left in place, it would hold up every later poll for ever.
      else await rename(path, `${path}.damaged`).then(() => damaged.push(`${path}.damaged`));
      if (batch.length < OBSERVATIONS_PER_DELIVERY && position + 1 < paths.length) continue;
      await this.parts.observations.write(this.parts.systems.get(system), batch);
      for (const sent of paths.slice(delivered, position + 1)) await rm(sent, { force: true });
      [batch, delivered] = [[], position + 1];
    }
    if (damaged.length > 0)
      throw new UserError(`a waiting poll was damaged, and is set aside: ${damaged.join(', ')}`, 500);
  }

  private folderOf(system: string): string {
    return join(this.parts.folder, OUTBOX_FOLDER, system);
  }
}

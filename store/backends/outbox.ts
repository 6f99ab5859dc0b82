import { randomUUID } from 'node:crypto';
import { mkdir, open, readdir, readFile, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { codeOf } from '@/lib/errors';
import type { Observation } from '../observations/observation';
import type { Store } from '../store';

const SUFFIX = '.json.gz';
/** After a long outage there are thousands of polls, and one request for each would take as long again. */
const OBSERVATIONS_PER_DELIVERY = 20_000;

export const OUTBOX_FOLDER = 'outbox';

/**
 * Polls on their way to a cluster. Each is on local disk before it is sent, and is removed only once the cluster has it.
 * Sending one twice stores it once, as an observation's id follows from its station and time.
 */
export class Outbox {
  constructor(private readonly store: Store) {}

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
  async waiting(system: string): Promise<string[]> {
    const folder = this.folderOf(system);
    const names = await readdir(folder).catch(() => []);
    return names
      .filter((name) => name.endsWith(SUFFIX))
      .sort()
      .map((name) => join(folder, name));
  }

  /** Throws if the backend does not take them, and they go on waiting. */
  async deliver(system: string): Promise<void> {
    const paths = await this.waiting(system);
    let batch: Observation[] = [];
    let delivered = 0;
    for (const [position, path] of paths.entries()) {
      const packed = await readFile(path).catch((error) => {
        // Another process has delivered it meanwhile.
        if (codeOf(error) !== 'ENOENT') throw error;
      });
      if (packed) batch = batch.concat(JSON.parse(gunzipSync(packed).toString()));
      if (batch.length < OBSERVATIONS_PER_DELIVERY && position + 1 < paths.length) continue;
      await this.store.observations.write(this.store.systems.get(system), batch);
      for (; delivered <= position; delivered++) await rm(paths[delivered] ?? '', { force: true });
      batch = [];
    }
  }

  discard(system: string): Promise<void> {
    return rm(this.folderOf(system), { recursive: true, force: true });
  }

  private folderOf(system: string): string {
    return join(this.store.folder, OUTBOX_FOLDER, system);
  }
}

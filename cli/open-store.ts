import { join, resolve } from 'node:path';
import envPaths from 'env-paths';
import type { Backend } from '@/store/backend';
import { ThreadedBackend } from '@/store/embedded/threaded-backend';
import { codeOf, messageOf, UserError } from '@/store/errors';
import { ENGINE_FILE, Store } from '@/store/store';

/** Never inside the package, where an upgrade would delete it. */
export const dataFolder = () => resolve(process.env.RACKWATCH_DATA || envPaths('rackwatch', { suffix: '' }).data);

export interface StoreOptions {
  /** For a process that must stay responsive while the engine works. */
  threads?: boolean;
}

export function openStore({ threads = false }: StoreOptions = {}): Store {
  const threaded = (folder: string): Backend => new ThreadedBackend(join(folder, ENGINE_FILE));
  try {
    return new Store(dataFolder(), threads ? threaded : undefined);
  } catch (error) {
    if (!/^E[A-Z]+$/.test(codeOf(error) ?? '') || codeOf(error) === 'ENOSPC') throw error;
    throw new UserError(`cannot use ${dataFolder()} as the data folder (${messageOf(error)}); set RACKWATCH_DATA`);
  }
}

export async function withStore<T>(work: (store: Store) => Promise<T>, options?: StoreOptions): Promise<T> {
  const store = openStore(options);
  try {
    return await work(store);
  } finally {
    await store.close();
  }
}

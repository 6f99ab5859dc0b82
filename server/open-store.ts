import { join, resolve } from 'node:path';
import envPaths from 'env-paths';
import { codeOf, messageOf, UserError } from '@/lib/errors';
import type { Backend } from '@/store/backends/backend';
import { ThreadedBackend } from '@/store/backends/embedded/threaded-backend';
import { ENGINE_FILE, Store } from '@/store/store';

/** Never inside the package, where an upgrade would delete it. */
export const dataFolder = () => resolve(process.env.RACKWATCH_DATA || envPaths('rackwatch', { suffix: '' }).data);

export interface StoreOptions {
  /** For a process that must stay responsive while the embedded engine works. */
  threads?: boolean;
  /** The cluster if RACKWATCH_CLUSTER is set, unless said. */
  backend?: 'cluster' | 'embedded';
}

async function backendOpener({ threads, backend }: StoreOptions): Promise<((folder: string) => Backend) | undefined> {
  const { RACKWATCH_CLUSTER: addresses, RACKWATCH_CLUSTER_API_KEY: apiKey, RACKWATCH_CLUSTER_CA: caFile } = process.env;
  if (backend === 'cluster' && !addresses) throw new UserError("set RACKWATCH_CLUSTER to the cluster's address");
  if (!addresses || backend === 'embedded')
    return threads ? (folder) => new ThreadedBackend(join(folder, ENGINE_FILE)) : undefined;
  const { ClusterBackend } = await import('@/store/backends/cluster/cluster-backend');
  return () => new ClusterBackend({ addresses, apiKey, caFile });
}

async function openStore(options: StoreOptions): Promise<Store> {
  const openBackend = await backendOpener(options);
  try {
    return new Store(dataFolder(), openBackend);
  } catch (error) {
    if (!/^E[A-Z]+$/.test(codeOf(error) ?? '') || codeOf(error) === 'ENOSPC') throw error;
    throw new UserError(`cannot use ${dataFolder()} as the data folder (${messageOf(error)}); set RACKWATCH_DATA`);
  }
}

export async function withStore<T>(work: (store: Store) => Promise<T>, options: StoreOptions = {}): Promise<T> {
  const store = await openStore(options);
  try {
    return await work(store);
  } finally {
    await store.close();
  }
}

import { randomBytes } from 'node:crypto';
import { onTestFinished } from 'vitest';
import { ClusterBackend } from '@/store/backends/cluster/cluster-backend';
import { Store } from '@/store/store';
import { scratchFolder } from '../support/scratch';

export const CLUSTER = process.env.RACKWATCH_TEST_CLUSTER;
if (!CLUSTER) throw new Error('These tests need a real OpenSearch: run them with "npm run test:cluster".');

/** A name that no other test, and nothing in a cluster that was given to us, has. */
export const uniqueName = () => `rackwatch_test_${randomBytes(4).toString('hex')}`;

/** Sends JSON, or a list as lines of JSON. Throws on any status but success. */
export async function call(method, path, body, base = CLUSTER) {
  const text = Array.isArray(body) ? body.map((line) => `${JSON.stringify(line)}\n`).join('') : JSON.stringify(body);
  const response = await fetch(base + path, { method, body: text, headers: { 'content-type': 'application/json' } });
  const json = await response.json();
  if (!response.ok) throw new Error(`${method} ${path}: ${JSON.stringify(json).slice(0, 1500)}`);
  return json;
}

export function openClusterStore(folder = scratchFolder(), addresses = CLUSTER) {
  const store = new Store(folder, () => new ClusterBackend({ addresses, firstPause: 50 }));
  onTestFinished(async () => {
    if (addresses === CLUSTER) for (const { id } of store.systems.list()) await store.remove(id);
    await store.close();
  });
  return store;
}

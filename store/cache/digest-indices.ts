import type { Backend } from '../backends/backend';

/** Stores of format 1 kept their digests as indices, which nothing reads any more. */
export async function dropDigestIndices(backend: Backend, system: string): Promise<void> {
  await backend.deleteIndices((await backend.listIndices(`digests-${system}-*`)).map(({ name }) => name));
}

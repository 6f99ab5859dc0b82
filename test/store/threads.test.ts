import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ThreadedBackend } from '@/store/backends/embedded/threaded-backend';
import { scratchFolder } from '../support/scratch';

const note = { action: 'index', index: 'notes', id: '1', document: { n: 1 } };

it('closing finishes the write in hand, and nothing that is asked later starts a thread again', async () => {
  const file = join(scratchFolder(), 'engine.db');
  const backend = new ThreadedBackend(file);
  const [written] = await Promise.all([backend.write([note]), backend.close()]);
  expect(written).toEqual({ created: 1, replaced: 0 });
  const reopened = new ThreadedBackend(file);
  expect((await reopened.search('notes', {}).finally(() => reopened.close())).total).toBe(1);
  await expect(backend.search('notes', {})).rejects.toThrow('has been closed');
  await expect(backend.write([note])).rejects.toThrow('has been closed');
});

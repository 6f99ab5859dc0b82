import * as z from 'zod';
import type { BulkOperation } from '@/engine';
import type { WriteResult } from '../backend';
import { type Connection, clusterError, isPassing } from './connection';

/** Large enough to be efficient, small enough for a modest node's heap. */
export const BULK_BYTES = 4 * 2 ** 20;

const item = z.object({
  _id: z.string().nullish(),
  status: z.number(),
  result: z.string().optional(),
  error: clusterError.optional(),
});
const reply = z.object({ items: z.array(z.record(z.string(), item)) });

function linesOf(operation: BulkOperation): string {
  const action = JSON.stringify({ [operation.action]: { _index: operation.index, _id: operation.id } });
  return 'document' in operation ? `${action}\n${JSON.stringify(operation.document)}\n` : `${action}\n`;
}

/** Every document has its own id, so sending one again, after a reply that was lost, changes nothing. */
async function sendBatch(
  connection: Connection,
  batch: BulkOperation[],
  texts: string[],
  result: WriteResult,
): Promise<void> {
  let pending = batch.map((_, position) => position);
  for (let attempt = 0; ; attempt++) {
    const query = { filter_path: 'items.*._id,items.*.status,items.*.result,items.*.error' };
    const { items } = await connection.send(
      { method: 'POST', path: '/_bulk', query, lines: pending.map((position) => texts[position]).join('') },
      reply,
    );
    const outcomes = items.flatMap((each) => Object.values(each));
    if (outcomes.length !== pending.length) throw connection.failure(502, 'a bulk reply did not answer every item');
    result.created += outcomes.filter((each) => each.result === 'created').length;
    result.replaced += outcomes.filter((each) => each.result === 'updated').length;
    const failed =
      outcomes.find(({ error, status }) => error && !isPassing(status)) ?? outcomes.find(({ error }) => error);
    if (!failed) return;
    if (!isPassing(failed.status) || !(await connection.pause(attempt)))
      throw connection.failure(failed.status, `document [${failed._id}]: ${failed.error}`);
    // Later operations on the same document go again too, so that the last one still wins.
    const again = new Set<string>();
    pending = pending.filter((position, i) => {
      const key = `${batch[position]?.index} ${batch[position]?.id}`;
      if (outcomes[i]?.error) again.add(key);
      return again.has(key);
    });
  }
}

/** Sends operations in order, in requests of a bounded size. */
export async function sendBulk(connection: Connection, operations: BulkOperation[]): Promise<WriteResult> {
  const result = { created: 0, replaced: 0 };
  let texts: string[] = [];
  let size = 0;
  for (const [position, operation] of operations.entries()) {
    const text = linesOf(operation);
    texts.push(text);
    size += Buffer.byteLength(text);
    if (size < BULK_BYTES && position + 1 < operations.length) continue;
    await sendBatch(connection, operations.slice(position + 1 - texts.length, position + 1), texts, result);
    [texts, size] = [[], 0];
  }
  return result;
}

import { CodedError, illegalArgument } from '@/lib/errors';
import type { JsonObject } from '@/lib/json';
import type { Hit } from '../../search/hits';
import type { BulkItem, Operation } from '../../write/bulk';
import type { Answer, Call } from '../call';
import { shardsOf } from '../call';

export const BATCH_PARAMS = [
  'refresh',
  'timeout',
  'scroll',
  'max_docs',
  'slices',
  'requests_per_second',
  'wait_for_completion',
  'wait_for_active_shards',
];

export interface BatchJob {
  expression: string;
  /** The body of the search whose hits are worked through. */
  search: JsonObject;
  /** The limits on documents that were given in any of the places for one. */
  limits: (number | undefined)[];
  conflicts: string | undefined;
  /** Undefined to pass over the hit. */
  operationFor(hit: Hit): Operation | undefined;
}

function maxDocsOf(limits: (number | undefined)[]): number {
  const [limit = Number.POSITIVE_INFINITY, other] = new Set(limits.filter((each) => each !== undefined));
  if (other !== undefined) throw illegalArgument(`[max_docs] set to two different values [${limit}] and [${other}]`);
  if (limit < 0) throw illegalArgument(`[max_docs] parameter cannot be negative, found [${limit}]`);
  return limit;
}

/** The job runs inside its request, as one slice and at full speed. */
function checkManner(call: Call, expression: string): void {
  const [rate = '-1', slices = '1'] = [call.param('requests_per_second'), call.param('slices')];
  if (!(Number(rate) > 0 || rate === '-1'))
    throw illegalArgument('[requests_per_second] must be a float greater than 0. Use -1 to disable throttling.');
  if (!/^([1-9]\d*|auto)$/.test(slices))
    throw illegalArgument(`[slices] must be a positive integer or the string "auto", but was [${slices}]`);
  if (rate !== '-1') throw illegalArgument('throttling with [requests_per_second] is not supported');
  const isSharded = () =>
    call.engine.indices.resolve(expression, call.resolveOptions).some((index) => shardsOf([index]) > 1);
  if (slices === 'auto' ? isSharded() : slices !== '1')
    throw illegalArgument('more than one of [slices] is not supported');
  if (call.flag('wait_for_completion') === false)
    throw illegalArgument('[wait_for_completion] cannot be false: tasks are not supported');
}

export function checkConflicts(conflicts = 'abort'): void {
  if (conflicts !== 'abort' && conflicts !== 'proceed')
    throw illegalArgument(`conflicts may only be "proceed" or "abort" but was [${conflicts}]`);
}

const failureOf = ({ _index: index, _id: id, status, error }: BulkItem) => ({
  index,
  type: '_doc',
  id,
  cause: { ...error, index, shard: '0' },
  status,
});

/** Scrolls through a search and writes a bulk for each page. It stops at the first page with a failure, keeping what it has done. */
export function runInBatches(
  call: Call,
  { expression, search, limits, conflicts = 'abort', operationFor }: BatchJob,
): Answer<JsonObject> {
  const start = performance.now();
  const { engine, isCancelled } = call;
  checkManner(call, expression);
  checkConflicts(conflicts);
  const [maxDocs, refresh] = [maxDocsOf([...limits, call.int('max_docs')]), call.flag('refresh')];
  const counts = { updated: 0, created: 0, deleted: 0, batches: 0, version_conflicts: 0, noops: 0 };
  const failures: ReturnType<typeof failureOf>[] = [];
  const written = new Set<string>();

  const first = engine.search(
    expression,
    { sort: '_doc', ...search },
    { ...call.resolveOptions, scroll: '1h', isCancelled },
  );
  const id = first._scroll_id ?? '';
  try {
    let seen = 0;
    for (
      let { hits } = first.hits;
      hits.length > 0 && seen < maxDocs && failures.length === 0;
      { hits } = engine.scroll(id, undefined, isCancelled).hits
    ) {
      if (isCancelled()) throw new CodedError(400, 'task_cancelled_exception', 'the request was cancelled');
      const page = hits.slice(0, maxDocs - seen);
      const operations = page.flatMap((hit) => operationFor(hit) ?? []);
      seen += page.length;
      counts.batches++;
      counts.noops += page.length - operations.length;
      for (const item of engine.bulk(operations)) {
        if (item.status === 409) counts.version_conflicts++;
        if (item.error && (item.status !== 409 || conflicts === 'abort')) failures.push(failureOf(item));
        if (item.result === 'created' || item.result === 'updated' || item.result === 'deleted') counts[item.result]++;
        if (item.result) written.add(item._index);
      }
    }
  } finally {
    engine.clearScroll(id);
  }
  if (refresh) for (const index of written) engine.indices.refresh(index);

  const pace = {
    retries: { bulk: 0, search: 0 },
    throttled_millis: 0,
    requests_per_second: -1,
    throttled_until_millis: 0,
  };
  const total = Math.min(maxDocs, first.hits.total.value);
  return {
    status: failures.reduce((worst, { status }) => Math.max(worst, status), 200),
    body: { took: Math.round(performance.now() - start), timed_out: false, total, ...counts, ...pace, failures },
  };
}

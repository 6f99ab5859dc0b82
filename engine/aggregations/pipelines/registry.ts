import { illegalArgument } from '@/lib/errors';
import type { Outline } from '../aggregation';
import { hasManyBuckets, type Neighbours, stepOf } from '../paths';
import { PER_BUCKET } from './per-bucket';
import type { Pipeline, PipelineParser } from './pipeline';
import { SERIES } from './series';
import { SIBLINGS } from './siblings';

export const PIPELINES = new Map<string, PipelineParser>(Object.entries({ ...PER_BUCKET, ...SERIES, ...SIBLINGS }));

/** `parent` is undefined at the top of a request. */
export function checkParent(name: string, { needs }: Pipeline, parent: Outline | undefined): void {
  if (needs === 'nothing') return;
  if (needs === 'buckets') {
    if (parent && hasManyBuckets(parent)) return;
    throw illegalArgument(`[${name}] must be declared inside of another aggregation, one with many buckets`);
  }
  const hasEveryBucket = parent?.aggregation?.hasEveryBucket;
  if (hasEveryBucket === undefined)
    throw illegalArgument(`[${name}] must have a histogram, date_histogram or auto_date_histogram as parent`);
  if (needs === 'series' && !hasEveryBucket)
    throw illegalArgument(`parent histogram of [${name}] must have min_doc_count of 0`);
}

/** In the order of the request, but each after those that it reads. */
export function inRunningOrder(pipelines: Map<string, Pipeline>, neighbours: Neighbours): [string, Pipeline][] {
  const [ordered, begun] = [new Map<string, Pipeline>(), new Set<string>()];
  function visit(name: string): void {
    const pipeline = pipelines.get(name);
    if (!pipeline || ordered.has(name)) return;
    if (begun.has(name)) throw illegalArgument(`Cyclical dependency found with pipeline aggregator [${name}]`);
    begun.add(name);
    for (const path of pipeline.paths) {
      const step = stepOf(path.replace(/>.*/s, ''), neighbours);
      if (step) visit(step.name);
    }
    ordered.set(name, pipeline);
  }
  for (const name of pipelines.keys()) visit(name);
  return [...ordered];
}

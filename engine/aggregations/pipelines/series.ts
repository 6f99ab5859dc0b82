import * as z from 'zod';
import { at } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import type { JsonObject } from '@/lib/json';
import { parseDuration } from '@/lib/time/duration';
import { count, flag, numeric, read } from '../../common/clause';
import type { SearchContext } from '../../query/context';
import { MOVING } from '../../script/moving';
import { Script } from '../../script/script';
import { toDouble } from '../../script/values';
import { gapReader, isKnown, onePath, type Pipeline, type PipelineParser, shown, withResults } from './pipeline';

// The pipelines that read one number from each bucket of a histogram, in order.

/** Gives each bucket a value, several figures, or nothing. */
type Compute = (
  values: (number | undefined)[],
  buckets: JsonObject[],
) => (number | Record<string, number> | undefined)[];

function series<Options extends z.infer<typeof onePath>>(
  type: string,
  schema: z.ZodType<Options>,
  prepare: (options: Options, context: SearchContext) => Compute,
  needs: Pipeline['needs'] = 'series',
): PipelineParser {
  return (json, context) => {
    const options = read(type, schema, json);
    const compute = prepare(options, context);
    return {
      needs,
      paths: [options.buckets_path],
      bind(name, neighbours) {
        const numberOf = gapReader(options.buckets_path, options.gap_policy, neighbours);
        const show = (result: ReturnType<Compute>[number]) =>
          result === undefined
            ? undefined
            : shown(typeof result === 'number' ? { value: result } : result, options.format);
        return (buckets) => withResults(buckets, name, compute(buckets.map(numberOf), buckets).map(show));
      },
    };
  };
}

const UNITS = new Map(Object.entries({ second: '1s', minute: '1m', hour: '1h', day: '1d', week: '7d', '1w': '7d' }));

const derivative = series('derivative', onePath.extend({ unit: z.string().optional() }), ({ unit }) => {
  const length = unit === undefined ? undefined : parseDuration('unit', UNITS.get(unit) ?? unit);
  return (values, buckets) =>
    values.map((now, i) => {
      const before = values[i - 1];
      if (now === undefined || before === undefined) return undefined;
      const units = length && (Number(at(buckets, i).key) - Number(at(buckets, i - 1).key)) / length;
      return units ? { value: now - before, normalized_value: (now - before) / units } : now - before;
    });
});

const cumulativeSum = series(
  'cumulative_sum',
  onePath,
  () => (values) => {
    let sum = 0;
    return values.map((value) => {
      if (isKnown(value)) sum += value;
      return sum;
    });
  },
  // A bucket that is left out would have added nothing.
  'histogram',
);

const positive = count.pipe(z.number().min(1));

const serialDiff = series(
  'serial_diff',
  onePath.extend({ lag: positive.default(1) }),
  ({ lag }) =>
    (values) =>
      values.map((now, i) => {
        const before = values[i - lag];
        return isKnown(now) && isKnown(before) ? now - before : undefined;
      }),
);

/** For each bucket that has a value, sums up the `window` values before it. Gaps take no place in a window. */
function moving(
  window: number,
  shift: number,
  context: SearchContext,
  sumUp: (values: number[]) => number | undefined,
): Compute {
  return (values) => {
    const known = values.filter(isKnown);
    let end = shift - 1;
    return values.map((value) => {
      if (!isKnown(value)) return undefined;
      end++;
      context.step(Math.min(window, known.length));
      return sumUp(known.slice(Math.max(0, end - window), Math.max(0, end)));
    });
  };
}

const functionSchema = onePath.extend({
  window: numeric.pipe(z.int().min(1, '[window] must be a positive, non-zero integer.')),
  shift: numeric.pipe(z.number().int()).default(0),
  script: z.unknown(),
});

const movingFn = series('moving_fn', functionSchema, ({ window, shift, script }, context) => {
  const formula = new Script(script, ['values']);
  return moving(window, shift, context, (values) => {
    context.checkpoint();
    return toDouble(formula.runAlone([values]));
  });
});

const MODELS = { simple: MOVING.unweightedAvg, linear: MOVING.linearWeightedAvg, ewma: MOVING.ewma, holt: MOVING.holt };
const weight = numeric.pipe(z.number().min(0).max(1));
const averageSchema = onePath.extend({
  window: positive.default(5),
  model: z.enum(['simple', 'linear', 'ewma', 'holt']).default('simple'),
  settings: z.strictObject({ alpha: weight.optional(), beta: weight.optional() }).default({}),
  minimize: flag.pipe(z.literal(false, 'fitting a model is not supported')).optional(),
  predict: count.pipe(z.literal(0, 'predictions are not supported')).optional(),
});

const movingAvg = series('moving_avg', averageSchema, ({ window, model, settings }, context) => {
  const { alpha = 0.3, beta = 0.1 } = settings;
  const idle = Object.keys(settings).find((name) => model !== 'holt' && !(model === 'ewma' && name === 'alpha'));
  if (idle) throw illegalArgument(`the model [${model}] has no setting [${idle}]`);
  return moving(window, 0, context, (values) => (values.length === 0 ? undefined : MODELS[model](values, alpha, beta)));
});

export const SERIES = {
  cumulative_sum: cumulativeSum,
  derivative,
  moving_avg: movingAvg,
  moving_fn: movingFn,
  serial_diff: serialDiff,
};

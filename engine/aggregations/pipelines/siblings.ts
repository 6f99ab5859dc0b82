import * as z from 'zod';
import { at } from '@/lib/arrays';
import { illegalArgument } from '@/lib/errors';
import { type JsonObject, jsonObject } from '@/lib/json';
import { numeric, read } from '../../common/clause';
import type { SearchContext } from '../../query/context';
import { bucketsIn } from '../buckets';
import { percentOptions, percentReply } from '../distribution';
import { hasManyBuckets, invalidPath, keyText, type Neighbours, stepOf } from '../paths';
import { spreadOf } from '../statistics';
import {
  type GapPolicy,
  gapReader,
  isKnown,
  onePath,
  type PipelineParser,
  type Printer,
  shown,
  withResults,
} from './pipeline';

// The pipelines that sum up the buckets of a neighbour, such as `max_bucket`.

interface Entry {
  key: string;
  value: number;
}

/** Follows a path to the first aggregation that has many buckets, and reads the rest of it from each of them. */
function entriesReader(
  path: string,
  policy: GapPolicy,
  neighbours: Neighbours,
  steps = path.split('>'),
): (holder: JsonObject) => Entry[] {
  const [first = '', ...later] = steps;
  const step = stepOf(first, neighbours);
  if (!step) throw illegalArgument(`No aggregation found for path [${path}]`);
  const { name, outline, key } = step;
  const rest = key === undefined ? later : [key, ...later];
  if (!outline.children || rest.length === 0)
    throw invalidPath(path, 'it must name an aggregation that has many buckets, and a number in each');
  if (!hasManyBuckets(outline)) {
    const inner = entriesReader(path, policy, outline.children, rest);
    return (holder) => inner(jsonObject.parse(holder[name]));
  }
  const numberOf = gapReader(rest.join('>'), policy, outline.children);
  return (holder) =>
    bucketsIn(jsonObject.parse(holder[name])).flatMap(([title, body], i) => {
      const value = numberOf(body);
      return isKnown(value) ? { key: keyText(outline, title, body, i), value } : [];
    });
}

function sibling<Options extends z.infer<typeof onePath>>(
  type: string,
  schema: z.ZodType<Options>,
  sumUp: (values: number[], options: Options, entries: Entry[], context: SearchContext) => JsonObject,
): [string, PipelineParser] {
  const parse: PipelineParser = (json, context) => {
    const options = read(type, schema, json);
    return {
      needs: 'nothing',
      paths: [options.buckets_path],
      bind(name, neighbours) {
        const entriesOf = entriesReader(options.buckets_path, options.gap_policy, neighbours);
        const resultOf = (entries: Entry[]) => {
          context.step(entries.length);
          return sumUp(
            entries.map(({ value }) => value),
            options,
            entries,
            context,
          );
        };
        return (holders) => withResults(holders, name, holders.map(entriesOf).map(resultOf));
      },
    };
  };
  return [type, parse];
}

const total = (values: number[]) => values.reduce((sum, value) => sum + value, 0);

const figuresOf = (values: number[]) => ({
  min: values.reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY),
  max: values.reduce((a, b) => Math.max(a, b), Number.NEGATIVE_INFINITY),
  avg: total(values) / values.length,
  sum: total(values),
});

const statsOf = (values: number[], print: Printer) => ({
  count: values.length,
  ...shown(figuresOf(values), values.length > 0 ? print : undefined),
});

export const SIBLINGS = Object.fromEntries([
  ...(['avg', 'sum'] as const).map((figure) =>
    sibling(`${figure}_bucket`, onePath, (values, { format }) => shown({ value: figuresOf(values)[figure] }, format)),
  ),
  ...(['min', 'max'] as const).map((figure) =>
    sibling(`${figure}_bucket`, onePath, (values, { format }, entries) => {
      const value = figuresOf(values)[figure];
      return {
        ...shown({ value }, format),
        keys: entries.filter((each) => each.value === value).map(({ key }) => key),
      };
    }),
  ),
  sibling('stats_bucket', onePath, (values, { format }) => statsOf(values, format)),
  sibling(
    'extended_stats_bucket',
    onePath.extend({ sigma: numeric.pipe(z.number().min(0)).default(2) }),
    (values, { format, sigma }) => ({
      ...statsOf(values, format),
      ...spreadOf(values.length, total(values), total(values.map((value) => value ** 2)), sigma, format),
    }),
  ),
  sibling('percentiles_bucket', onePath.extend(percentOptions), (values, { percents, keyed, format }, _, context) => {
    const sorted = values.toSorted((a, b) => a - b);
    // The nearest of the values, with no line drawn between two.
    const valueAt = (percent: number) =>
      sorted.length === 0 ? null : at(sorted, Math.round((percent / 100) * (sorted.length - 1)));
    context.replyValues(percents.length);
    return percentReply(percents, valueAt, keyed, format);
  }),
]);

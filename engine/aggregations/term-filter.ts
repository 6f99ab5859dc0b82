import * as z from 'zod';
import { illegalArgument } from '@/lib/errors';
import { compileLuceneRegex } from '../analysis/lucene-regex';
import { count, scalar } from '../common/clause';
import type { Term } from '../common/term';
import { parseAddress, parseBoolean, parseNumber, toHalfFloat } from '../mapping/values';
import { partitionOf } from './partition';
import type { Values } from './values';

const namesOrPattern = z.union([z.array(scalar), z.string()]);
const partition = z
  .strictObject({ partition: count, num_partitions: count })
  .refine((each) => each.partition < each.num_partitions, 'partition must be less than num_partitions');

export const termFilterOptions = z.object({
  include: z.union([namesOrPattern, partition]).optional(),
  exclude: namesOrPattern.optional(),
});

type Options = z.infer<typeof termFilterOptions>;

function tester(given: NonNullable<Options['include']>, values: Values): (term: Term) => boolean {
  const { type, kind, format, zone } = values.about;
  if (Array.isArray(given)) {
    const termOf = (value: z.infer<typeof scalar>): Term => {
      if (kind === 'text') return type === 'ip' ? parseAddress(value) : String(value);
      if (type === 'boolean') return typeof value === 'number' ? value : parseBoolean(value);
      if (format) return format.parse(value, { zone });
      return type === 'float'
        ? Math.fround(parseNumber(value))
        : type === 'half_float'
          ? toHalfFloat(parseNumber(value))
          : parseNumber(value);
    };
    const wanted = new Set(given.map(termOf));
    return (term) => wanted.has(term);
  }
  if (typeof given === 'object') {
    return (term) => partitionOf(term, values.about.isWhole, given.num_partitions) === given.partition;
  }
  if (kind !== 'text' || type === 'ip')
    throw illegalArgument(`[terms] does not support a pattern on a field of type [${type}]: list the values`);
  const regex = compileLuceneRegex(given);
  return (term) => regex.matches(String(term));
}

/** The values that a `terms` aggregation's `include` and `exclude` let through. */
export function filteredTerms(values: Values, { include, exclude }: Options): Values {
  if (include === undefined && exclude === undefined) return values;
  const isIncluded = include === undefined ? () => true : tester(include, values);
  const isExcluded = exclude === undefined ? () => false : tester(exclude, values);
  return values.derive((terms) => terms.filter((term) => isIncluded(term) && !isExcluded(term)));
}

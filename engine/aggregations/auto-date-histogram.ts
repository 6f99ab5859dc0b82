import * as z from 'zod';
import { at, firstWhere } from '@/lib/arrays';
import { type CalendarUnit, calendarRounding } from '@/lib/time/rounding';
import { count, read } from '../common/clause';
import { LIMITS } from '../common/limits';
import { Summary } from '../segment/summary';
import type { Aggregation, BucketParser } from './aggregation';
import { type Bucket, collectByKey, emptyBucket, keyedBody, type Share } from './buckets';
import { roundedValues } from './intervals';
import { parseValues, valueOptions } from './values';

/** Finest first, each with the numbers of it that may make up one bucket. */
const UNITS: [CalendarUnit, letter: string, multiples: number[]][] = [
  ['second', 's', [1, 5, 10, 30]],
  ['minute', 'm', [1, 5, 10, 30]],
  ['hour', 'h', [1, 3, 12]],
  ['day', 'd', [1, 7]],
  ['month', 'M', [1, 3]],
  ['year', 'y', [1, 5, 10, 20, 50, 100]],
];

const schema = valueOptions.extend({
  buckets: count
    .pipe(
      z
        .number()
        .min(1)
        .max(Math.floor(LIMITS.buckets / 30)),
    )
    .default(10),
  minimum_interval: z.enum(['second', 'minute', 'hour', 'day', 'month', 'year']).default('second'),
  time_zone: z.string().optional(),
});

interface Collected {
  first: number;
  last: number;
  shares: Share[];
}

/** A segment's rows are collected by the finest unit that could suit them, and merged into coarser ones as need be. */
export const autoDateHistogram: BucketParser = (json, context, children): Aggregation<Collected> => {
  const options = read('auto_date_histogram', schema, json);
  const values = parseValues('auto_date_histogram', options, ['number'], context);
  const levels = UNITS.slice(UNITS.findIndex(([unit]) => unit === options.minimum_interval)).map(
    ([unit, letter, multiples]) => {
      const rounding = calendarRounding(unit, values.about.zone);
      return { letter, multiples, rounding, keys: roundedValues(values, rounding) };
    },
  );

  /** The finest level that covers a span in few enough buckets, with the start of each of its units. */
  function levelFor(first: number, last: number) {
    for (let i = 0; ; i++) {
      const level = at(levels, i);
      const { rounding, multiples } = level;
      const most = i === levels.length - 1 ? Number.POSITIVE_INFINITY : options.buckets * Math.max(...multiples);
      const starts: number[] = [];
      for (let key = rounding.floor(first); key <= last && starts.length <= most; key = rounding.next(key))
        starts.push(key);
      context.step(starts.length);
      if (starts.length <= most) return { ...level, starts };
    }
  }

  return {
    hasEveryBucket: true,
    collect(leaf, rows) {
      const { count, min: first, max: last } = Summary.of(values.read(leaf, rows), rows);
      return { first, last, shares: count === 0 ? [] : collectByKey(levelFor(first, last).keys, children, leaf, rows) };
    },
    reduce(all) {
      const partials = all.filter(({ shares }) => shares.length > 0);
      if (partials.length === 0) return { buckets: [], interval: `1${at(levels, 0).letter}` };
      const { starts, multiples, letter, rounding, keys } = levelFor(
        partials.reduce((least, { first }) => Math.min(least, first), Number.POSITIVE_INFINITY),
        partials.reduce((most, { last }) => Math.max(most, last), Number.NEGATIVE_INFINITY),
      );
      const multiple = multiples.find((each) => starts.length <= each * options.buckets) ?? Math.max(...multiples);
      const buckets: Bucket[] = starts.filter((_, i) => i % multiple === 0).map(emptyBucket);
      context.reply(buckets.length);
      for (const { key, count, inner } of partials.flatMap(({ shares }) => shares)) {
        const start = rounding.floor(Number(key));
        const bucket = at(buckets, Math.floor(firstWhere(0, starts.length, (i) => at(starts, i) >= start) / multiple));
        bucket.count += count;
        bucket.inner.push(inner);
      }
      return { buckets: buckets.map((bucket) => keyedBody(bucket, keys, children)), interval: multiple + letter };
    },
  };
};

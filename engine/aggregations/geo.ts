import * as z from 'zod';
import { geohash, geotile, parseGeohashLength } from '@/lib/geo/grid';
import { type GeoPoint, parsePoint } from '@/lib/geo/point';
import { count, flag, read } from '../common/clause';
import { compareTerms } from '../common/term';
import type { SearchContext } from '../query/context';
import { parseBox } from '../query/geo';
import { Summary } from '../segment/summary';
import type { Aggregation, BucketParser, MetricParser } from './aggregation';
import { bucketBody, collectByKey, mergeShares, type Share } from './buckets';
import { parseValues, type ValueOptions, valueOptions } from './values';

const gridOptions = valueOptions.extend({
  size: count.pipe(z.number().min(1)).default(10_000),
  shard_size: count.optional(),
  bounds: z.unknown().transform(parseBox).optional(),
});

/** The fullest cells first. */
function grid(
  name: string,
  precision: z.ZodType<number>,
  cellOf: (point: GeoPoint, precision: number) => string,
): BucketParser {
  const schema = gridOptions.extend({ precision });
  return (json, context, children): Aggregation<Share[]> => {
    const options = read(name, schema, json);
    const keys = parseValues(name, options, ['point'], context).derive((points) =>
      points
        .map(parsePoint)
        .filter((point) => options.bounds?.contains(point) ?? true)
        .map((point) => cellOf(point, options.precision)),
    );
    return {
      collect: (leaf, rows) => collectByKey(keys, children, leaf, rows),
      reduce(partials) {
        const shown = [...mergeShares(partials).values()]
          .sort((a, b) => b.count - a.count || compareTerms(b.key, a.key))
          .slice(0, options.size);
        context.reply(shown.length);
        return { buckets: shown.map((bucket) => ({ key: bucket.key, ...bucketBody(bucket, children) })) };
      },
    };
  };
}

export const geohashGrid = grid(
  'geohash_grid',
  z.union([z.string(), z.number()]).transform(parseGeohashLength).default(5),
  geohash,
);
export const tileZoom = count.pipe(z.number().max(29)).default(7);
export const geotileGrid = grid('geotile_grid', tileZoom, geotile);

/** A summary of the latitudes, of the longitudes east of Greenwich, and of those west of it. */
function summarised(
  name: string,
  options: ValueOptions,
  context: SearchContext,
  reply: (lat: Summary, east: Summary, west: Summary) => Record<string, unknown>,
): Aggregation<Summary[]> {
  const points = parseValues(name, options, ['point'], context);
  const axis = (pick: (point: GeoPoint) => number | []) =>
    points.derive((terms) => terms.map(parsePoint).flatMap(pick));
  const axes = [
    axis(({ lat }) => lat),
    axis(({ lon }) => (lon >= 0 ? lon : [])),
    axis(({ lon }) => (lon < 0 ? lon : [])),
  ];
  return {
    collect: (leaf, rows) => axes.map((each) => Summary.of(each.read(leaf, rows), rows)),
    reduce(partials) {
      const merged = (i: number) => Summary.merge(partials.flatMap((each) => each[i] ?? []));
      return reply(merged(0), merged(1), merged(2));
    },
  };
}

const boundsSchema = valueOptions.extend({ wrap_longitude: flag.default(true) });

export const geoBounds: MetricParser = (json, context) => {
  const options = read('geo_bounds', boundsSchema, json);
  return summarised('geo_bounds', options, context, (lat, east, west) => {
    if (lat.count === 0) return {};
    const all = Summary.merge([east, west]);
    const isNarrowerAcrossDateLine = east.count > 0 && west.count > 0 && 360 - east.min + west.max < all.max - all.min;
    const [left, right] =
      options.wrap_longitude && isNarrowerAcrossDateLine ? [east.min, west.max] : [all.min, all.max];
    return { bounds: { top_left: { lat: lat.max, lon: left }, bottom_right: { lat: lat.min, lon: right } } };
  });
};

export const geoCentroid: MetricParser = (json, context) =>
  summarised('geo_centroid', read('geo_centroid', valueOptions, json), context, ({ count, sum }, east, west) =>
    count === 0 ? { count } : { location: { lat: sum / count, lon: (east.sum + west.sum) / count }, count },
  );

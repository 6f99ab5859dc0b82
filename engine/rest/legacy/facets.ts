import * as z from 'zod';
import { Double, type JsonObject, jsonObject } from '@/lib/json';
import { flag, read, soleEntry } from '../../common/clause';
import { parsingError } from '../../common/errors';
import { type FacetParser, figuresOf, scriptOptions, statsReply, valuesOf } from './facet';
import { dateHistogram, histogram } from './histogram-facets';
import { modernQuery } from './queries';
import { geoDistance, range } from './range-facets';
import { terms, termsStats } from './terms-facets';

const statisticalSchema = z.strictObject({
  ...scriptOptions,
  field: z.string().optional(),
  script: z.string().optional(),
});

const statistical: FacetParser = (json) => {
  const { field, script, ...options } = read('statistical', statisticalSchema, json);
  return {
    needs: [field],
    aggs: { stats: { extended_stats: valuesOf(field, script, options) } },
    reply(bucket) {
      const stats = statsReply.parse(bucket.stats);
      const { count, sum } = stats;
      const { total, min, max, mean } = figuresOf(stats);
      const squares = stats.sum_of_squares ?? 0;
      const variance = (squares - (sum * sum) / count) / count;
      const spread = {
        sum_of_squares: new Double(squares),
        variance: new Double(variance),
        std_deviation: new Double(Math.sqrt(variance)),
      };
      return { count, total, min, max, mean, ...spread };
    },
  };
};

const counting: FacetParser = (json) => ({
  aggs: { matches: { filter: modernQuery(json) } },
  reply: (bucket) => ({ count: jsonObject.parse(bucket.matches).doc_count }),
});

const FACETS = new Map<string, FacetParser>(
  Object.entries({
    date_histogram: dateHistogram,
    filter: counting,
    geo_distance: geoDistance,
    histogram,
    query: counting,
    range,
    statistical,
    terms,
    terms_stats: termsStats,
  }),
);

const schema = z.looseObject({ facet_filter: jsonObject.default({ match_all: {} }), global: flag.default(false) });

/** Each facet as one aggregation, under a key that no request is likely to use for one of its own. */
export function parseFacets(json: unknown) {
  return Object.entries(read('facets', jsonObject, json)).map(([name, body], i) => {
    const { facet_filter, global, ...rest } = read(name, schema, body);
    const [_type, options] = soleEntry(name, rest);
    const facet = FACETS.get(_type)?.(options);
    if (!facet) throw parsingError(`the facet type [${_type}] is not supported`);
    return {
      name,
      key: `facet#${i}`,
      isGlobal: global,
      needs: facet.needs?.filter((path) => path !== undefined) ?? [],
      aggregation: { filter: modernQuery(facet_filter), aggs: facet.aggs },
      reply: (bucket: JsonObject) => ({ _type, ...facet.reply(bucket) }),
    };
  });
}

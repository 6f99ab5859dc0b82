import type { BucketParser, MetricParser, ScopeParser } from './aggregation';
import { autoDateHistogram } from './auto-date-histogram';
import { composite } from './composite';
import { DISTRIBUTIONS } from './distribution';
import { filter, filters } from './filter';
import { geoBounds, geoCentroid, geohashGrid, geotileGrid } from './geo';
import { dateHistogram, histogram } from './histogram';
import { missing } from './missing';
import { dateRange, geoDistance, range } from './range';
import { global, nested } from './scopes';
import { extendedStats, STATISTICS, valueCount } from './statistics';
import { terms } from './terms';
import { weightedAvg } from './weighted-avg';

export const METRICS = new Map<string, MetricParser>(
  Object.entries({
    ...STATISTICS,
    ...DISTRIBUTIONS,
    extended_stats: extendedStats,
    geo_bounds: geoBounds,
    geo_centroid: geoCentroid,
    value_count: valueCount,
    weighted_avg: weightedAvg,
  }),
);

export const BUCKETS = new Map<string, BucketParser>(
  Object.entries({
    auto_date_histogram: autoDateHistogram,
    composite,
    date_histogram: dateHistogram,
    date_range: dateRange,
    filter,
    filters,
    geo_distance: geoDistance,
    geohash_grid: geohashGrid,
    geotile_grid: geotileGrid,
    histogram,
    missing,
    range,
    terms,
  }),
);

export const SCOPES = new Map<string, ScopeParser>(Object.entries({ global, nested }));

import { read } from '../common/clause';
import { perLeaf } from '../query/context';
import { rowsWithValue } from '../segment/derive';
import { RowSet } from '../segment/row-set';
import type { Aggregation, BucketParser } from './aggregation';
import { type Share, shareOf, soleBucket } from './buckets';
import { parseValues, valueOptions } from './values';

export const missing: BucketParser = (json, context, children): Aggregation<Share> => {
  const values = parseValues('missing', read('missing', valueOptions, json), ['text', 'number', 'point'], context);
  const present = perLeaf((leaf) => rowsWithValue(values.read(leaf, RowSet.EMPTY)));
  return {
    collect(leaf, rows) {
      // Throws if a script failed on one of the rows, which would else count as missing.
      values.read(leaf, rows);
      return shareOf(0, children, leaf, rows.andNot(present(leaf)));
    },
    ...soleBucket(children),
  };
};

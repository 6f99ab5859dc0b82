import * as z from 'zod';
import { oneOrMany, read, scalar } from '../common/clause';
import { IdFinder, impliedValues } from '../segment/ids';
import { RowSet } from '../segment/row-set';
import { Segment } from '../segment/segment';
import type { Query, QueryContext, QueryParser } from './query';

export function idsQuery(values: unknown[], { settings: { sort } }: QueryContext): Query {
  const wanted = values.map(String);
  return {
    key: JSON.stringify(['_id', wanted]),
    match(segment) {
      const finder = new IdFinder(new Segment(segment.data, RowSet.EMPTY), sort);
      return RowSet.of(wanted.flatMap((id) => finder.find(id, impliedValues(id, sort)) ?? []));
    },
  };
}

export const ids: QueryParser = (json, context) =>
  idsQuery(read('ids', z.strictObject({ values: oneOrMany(scalar).default([]) }), json).values, context);

import * as z from 'zod';
import { oneOrMany, read } from '../../common/clause';
import { invalidRequest } from '../../common/errors';
import { ok, type Route } from '../call';
import { enveloped, type SearchBody } from './search';

const scrollSchema = z.strictObject({ scroll_id: z.string().optional(), scroll: z.string().optional() });

export const scroll: Route<SearchBody> = {
  paths: ['GET,POST /_search/scroll', 'GET,POST /_search/scroll/{scroll_id}'],
  params: ['scroll', 'scroll_id', 'rest_total_hits_as_int'],
  handle(call) {
    const { scroll_id = call.param('scroll_id'), scroll = call.param('scroll') } = read(
      'scroll',
      scrollSchema,
      call.json(),
    );
    if (scroll_id === undefined) throw invalidRequest('scrollId is missing');
    return ok(enveloped(call, 1, () => call.engine.scroll(scroll_id, scroll, call.isCancelled)));
  },
};

const clearSchema = z.strictObject({ scroll_id: oneOrMany(z.string()).optional() });

export const clearScroll: Route = {
  paths: ['DELETE /_search/scroll', 'DELETE /_search/scroll/{scroll_id}'],
  params: ['scroll_id'],
  handle(call) {
    const { scroll_id: ids = call.list('scroll_id') } = read('clear scroll', clearSchema, call.json());
    if (!ids) throw invalidRequest('no scroll ids specified');
    const isAll = ids.includes('_all');
    const num_freed = isAll ? call.engine.clearAllScrolls() : ids.filter((id) => call.engine.clearScroll(id)).length;
    return { status: num_freed > 0 || isAll ? 200 : 404, body: { succeeded: true, num_freed } };
  },
};

export const routes = [scroll, clearScroll];

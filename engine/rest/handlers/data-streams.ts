import { illegalArgument } from '@/lib/errors';
import { templatesFor } from '../../catalogue/templates';
import { indexNotFound } from '../../common/errors';
import { ACKNOWLEDGED, type Call, CLUSTER_PARAMS, ok, type Route } from '../call';
import { healthOf, uuidOf } from './describe';

// From version 8 the Beats start only if they can make a data stream. Here that is one plain index of its name.

function streamTemplate({ engine }: Call, name: string): string | undefined {
  const best = templatesFor(name, engine.indices.templates('composable')).at(-1);
  return best?.data_stream && best.name;
}

const create: Route = {
  paths: ['PUT /_data_stream/{index}'],
  params: CLUSTER_PARAMS,
  writes: true,
  handle(call) {
    const name = call.required('index');
    if (!streamTemplate(call, name))
      throw illegalArgument(`no matching index template found for data stream [${name}]`);
    call.engine.indices.create(name);
    return ACKNOWLEDGED;
  },
};

const get: Route = {
  paths: ['GET /_data_stream', 'GET /_data_stream/{index}'],
  params: CLUSTER_PARAMS,
  handle(call) {
    const data_streams = call
      .indices()
      .map((index) => ({
        name: index.name,
        timestamp_field: { name: '@timestamp' },
        indices: [{ index_name: index.name, index_uuid: uuidOf(index) }],
        generation: 1,
        status: healthOf(index).toUpperCase(),
        template: streamTemplate(call, index.name),
      }))
      .filter(({ template }) => template !== undefined);
    if (data_streams.length === 0 && !/\*|^_all$/.test(call.expression)) throw indexNotFound(call.expression);
    return ok({ data_streams });
  },
};

export const routes = [create, get];

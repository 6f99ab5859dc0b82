import * as z from 'zod';
import { jsonObject } from '@/lib/json';
import { matchesWildcard } from '@/lib/wildcard';
import { read } from '../../common/clause';
import { invalidRequest } from '../../common/errors';
import { ACKNOWLEDGED, CLUSTER_PARAMS, INDEX_PARAMS, type Route } from '../call';
import { byIndexName } from './describe';

const isExclusion = (patterns: string[], i: number) =>
  patterns[i]?.startsWith('-') && patterns.slice(0, i + 1).some((each) => each.includes('*') || each === '_all');

/** The last pattern that speaks of a name decides. After a wildcard, one that starts with `-` takes names away. */
function isWanted(patterns: string[], name: string): boolean {
  return patterns.reduce((wanted, pattern, i) => {
    if (isExclusion(patterns, i)) return wanted && !matchesWildcard(pattern.slice(1), name);
    return wanted || pattern === '_all' || matchesWildcard(pattern, name);
  }, false);
}

const get: Route = {
  paths: [
    'GET /_alias',
    'GET /_aliases',
    'GET,HEAD /_alias/{name}',
    'GET,HEAD /{index}/_alias',
    'GET,HEAD /{index}/_alias/{name}',
  ],
  params: [...INDEX_PARAMS, ...CLUSTER_PARAMS],
  expands: 'all',
  handle(call) {
    const patterns = call.list('name');
    const found = call.engine.indices
      .get(call.expression, call.resolveOptions)
      .map(({ name, aliases }) => ({
        name,
        aliases: Object.entries(aliases).filter(([alias]) => !patterns || isWanted(patterns, alias)),
      }))
      .filter(({ aliases }) => !patterns || aliases.length > 0);
    const known = new Set(found.flatMap(({ aliases }) => aliases.map(([alias]) => alias)));
    const missing = (patterns ?? [])
      .filter(
        (name, i, all) =>
          name !== '_all' && !name.includes('*') && !isExclusion(all, i) && isWanted(all, name) && !known.has(name),
      )
      .sort();
    const body = byIndexName(found, ({ aliases }) => ({ aliases: Object.fromEntries(aliases) }));
    if (missing.length === 0) return { status: 200, body };
    return {
      status: 404,
      body: { error: `${missing.length > 1 ? 'aliases' : 'alias'} [${missing}] missing`, status: 404, ...body },
    };
  },
};

const put: Route = {
  paths: ['PUT,POST /{index}/_alias/{name}', 'PUT,POST /{index}/_aliases/{name}'],
  params: CLUSTER_PARAMS,
  writes: true,
  handle(call) {
    call.engine.indices.updateAliases([
      { add: { ...call.json(), index: call.expression, alias: call.required('name') } },
    ]);
    return ACKNOWLEDGED;
  },
};

const remove: Route = {
  paths: ['DELETE /{index}/_alias/{name}', 'DELETE /{index}/_aliases/{name}'],
  params: CLUSTER_PARAMS,
  writes: true,
  handle(call) {
    call.engine.indices.updateAliases([{ remove: { index: call.expression, aliases: call.list('name') } }]);
    return ACKNOWLEDGED;
  },
};

const updateSchema = z.strictObject({ actions: z.array(jsonObject).default([]) });

const update: Route = {
  paths: ['POST /_aliases'],
  params: CLUSTER_PARAMS,
  writes: true,
  handle(call) {
    const { actions } = read('aliases', updateSchema, call.json());
    if (actions.length === 0) throw invalidRequest('no action specified');
    call.engine.indices.updateAliases(actions);
    return ACKNOWLEDGED;
  },
};

export const routes = [get, put, remove, update];

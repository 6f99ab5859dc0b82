import type { Route } from '../call';
import { bulk } from '../handlers/bulk';
import { deleteByQuery, updateByQuery } from '../handlers/by-query';
import { get, getSource, mget, sourceNotFound } from '../handlers/get';
import * as indices from '../handlers/indices';
import { clearScroll, scroll } from '../handlers/scroll';
import { count, explain, msearch, search, searchEach, validate } from '../handlers/search';
import * as templates from '../handlers/templates';
import * as write from '../handlers/write';
import { modernBlueprint } from './mappings';
import { forTypes, legacyScroll, legacySearch, legacySuggest, withModernQuery, withPlainScrollId } from './search';
import { typedCreate, typedMappings, typedPutMapping, typedRead, typedTemplates, typedWrite } from './typed';
import { hasType } from './types';

const params = ['include_type_name'];
const MAPPING_PATHS = ['/{index}/{type}/_mapping', '/{index}/_mapping/{type}', '/_mapping/{type}'].flatMap((path) => [
  path,
  path.replace('_mapping', '_mappings'),
]);

/** What the older versions add to a modern route: more paths and parameters, and a handler around its own. */
const FORMS = new Map<Route, Partial<Route>>([
  [
    write.index,
    {
      paths: ['PUT,POST /{index}/{type}/{id}', 'POST /{index}/{type}'],
      handle: typedWrite('index', write.index.handle),
    },
  ],
  [
    write.create,
    { paths: ['PUT,POST /{index}/{type}/{id}/_create'], handle: typedWrite('create', write.create.handle) },
  ],
  [write.update, { paths: ['POST /{index}/{type}/{id}/_update'], handle: typedWrite('update', write.update.handle) }],
  [write.remove, { paths: ['DELETE /{index}/{type}/{id}'], handle: typedWrite('delete', write.remove.handle) }],
  [bulk, { paths: ['POST,PUT /{index}/{type}/_bulk'], params: ['type'] }],
  [get, { paths: ['GET,HEAD /{index}/{type}/{id}'], handle: typedRead({ found: false }, get.handle) }],
  [
    getSource,
    {
      paths: ['GET,HEAD /{index}/{type}/{id}/_source'],
      handle(call) {
        if (!hasType(call.engine, call.required('index'), call.param('type'))) throw sourceNotFound(call, 'Document');
        return getSource.handle(call);
      },
    },
  ],
  [mget, { paths: ['GET,POST /{index}/{type}/_mget'] }],
  [search, { paths: ['GET,POST /{index}/{type}/_search'], handle: legacySearch }],
  [msearch, { paths: ['GET,POST /{index}/{type}/_msearch'], handle: searchEach(legacySearch) }],
  [scroll, { handle: legacyScroll(scroll.handle) }],
  [clearScroll, { handle: (call) => clearScroll.handle(withPlainScrollId(call).call) }],
  [
    count,
    { paths: ['GET,POST /{index}/{type}/_count'], handle: (call) => count.handle(withModernQuery(forTypes(call))) },
  ],
  [
    explain,
    {
      paths: ['GET,POST /{index}/{type}/{id}/_explain'],
      handle: typedRead({ matched: false }, (call) => explain.handle(withModernQuery(call))),
    },
  ],
  ...Object.entries({ _delete_by_query: deleteByQuery, _update_by_query: updateByQuery }).map(
    ([endpoint, route]): [Route, Partial<Route>] => [
      route,
      { paths: [`POST /{index}/{type}/${endpoint}`], handle: (call) => route.handle(withModernQuery(forTypes(call))) },
    ],
  ),
  [
    validate,
    {
      paths: ['GET,POST /{index}/{type}/_validate/query'],
      handle: (call) => validate.handle(withModernQuery(forTypes(call))),
    },
  ],
  [indices.create, { paths: ['POST /{index}'], params, handle: typedCreate(indices.create.handle) }],
  [indices.get, { params, handle: typedMappings(indices.get.handle) }],
  [
    indices.getMapping,
    { paths: MAPPING_PATHS.map((path) => `GET ${path}`), params, handle: typedMappings(indices.getMapping.handle) },
  ],
  [
    indices.putMapping,
    {
      paths: MAPPING_PATHS.map((path) => `PUT,POST ${path}`),
      params,
      handle: typedPutMapping(indices.putMapping.handle),
    },
  ],
  [templates.getLegacy, { params, handle: typedTemplates(templates.getLegacy.handle) }],
  [
    templates.putLegacy,
    {
      params,
      handle(call) {
        const {
          template,
          index_patterns = template,
          ...body
        } = modernBlueprint(call.json(), call.flag('include_type_name'));
        return templates.putLegacy.handle(call.with({}, { ...body, index_patterns }));
      },
    },
  ],
]);

/** The routes, with the forms of Elasticsearch 0.90 to 6 rewritten on the way in and their replies on the way out. */
export function withLegacyForms(routes: Route[]): Route[] {
  return [...routes, legacySuggest].map((route) => {
    const { paths = [], params = [], handle = route.handle } = FORMS.get(route) ?? {};
    return { ...route, paths: [...route.paths, ...paths], params: [...(route.params ?? []), ...params], handle };
  });
}

import { CodedError, illegalArgument } from '@/lib/errors';
import type { JsonObject } from '@/lib/json';
import type { Template, TemplateKind } from '../../catalogue/templates';
import { ACKNOWLEDGED, type Call, CLUSTER_PARAMS, ok, type Route } from '../call';
import { byIndexName, isAmong, shownSettings } from './describe';

const named = (call: Call, kind: TemplateKind) =>
  call.engine.indices.templates(kind).filter(({ name }) => isAmong(call.list('name'), name));

const put = (kind: TemplateKind, endpoint: string): Route => ({
  paths: [`PUT,POST /${endpoint}/{name}`],
  params: [...CLUSTER_PARAMS, 'create', ...(kind === 'legacy' ? ['order'] : [])],
  writes: true,
  handle(call) {
    const [name, order] = [call.required('name'), call.int('order')];
    if (/[*,\s#]/.test(name)) throw illegalArgument(`a template's name must not contain a space or any of * , #`);
    if (call.flag('create') && named(call, kind).length > 0)
      throw illegalArgument(`index template [${name}] already exists`);
    call.engine.indices.putTemplate(name, { ...(order !== undefined && { order }), ...call.json() }, kind);
    return ACKNOWLEDGED;
  },
});

const remove = (kind: TemplateKind, endpoint: string): Route => ({
  paths: [`DELETE /${endpoint}/{name}`],
  params: CLUSTER_PARAMS,
  writes: true,
  handle(call) {
    call.engine.indices.deleteTemplate(call.required('name'), kind);
    return ACKNOWLEDGED;
  },
});

const contentOf = (call: Call, { template }: Template) => ({
  ...template,
  settings: shownSettings(call, template.settings),
});

export const putLegacy = put('legacy', '_template');

export const getLegacy: Route<Record<string, JsonObject>> = {
  paths: ['GET /_template', 'GET,HEAD /_template/{name}'],
  params: [...CLUSTER_PARAMS, 'flat_settings'],
  handle(call) {
    const found = named(call, 'legacy');
    const body = byIndexName(found, (each) => ({
      order: each.priority,
      version: each.version,
      index_patterns: each.index_patterns,
      ...contentOf(call, each),
    }));
    return { status: found.length > 0 || call.param('name') === undefined ? 200 : 404, body };
  },
};

const getComposable: Route = {
  paths: ['GET /_index_template', 'GET,HEAD /_index_template/{name}'],
  params: [...CLUSTER_PARAMS, 'flat_settings'],
  handle(call) {
    const found = named(call, 'composable');
    if (found.length === 0 && call.param('name') !== undefined) {
      throw new CodedError(
        404,
        'resource_not_found_exception',
        `index template matching [${call.param('name')}] not found`,
      );
    }
    const shown = found.map((each) => {
      const { name, ...rest } = each;
      const template = Object.fromEntries(
        Object.entries(contentOf(call, each)).filter(([, part]) => Object.keys(part).length > 0),
      );
      return { name, index_template: { composed_of: [], ...rest, template } };
    });
    return ok({ index_templates: shown });
  },
};

export const routes = [
  putLegacy,
  getLegacy,
  remove('legacy', '_template'),
  put('composable', '_index_template'),
  getComposable,
  remove('composable', '_index_template'),
];

import { illegalArgument } from '@/lib/errors';
import { isObject, type JsonObject, mapValues, show, withoutUndefined } from '@/lib/json';
import { TYPE_SETTING } from '../../catalogue/settings';
import { mapperError } from '../../common/errors';
import { mergeDefinitions } from '../../mapping/definition';
import { isRootOption } from '../../mapping/mapping';
import { DEFAULT_TYPE, NO_TYPE } from './types';

const INDEXED = new Map<unknown, boolean>(Object.entries({ analyzed: true, not_analyzed: true, no: false }));
const STORED = new Map<unknown, boolean>(Object.entries({ yes: true, no: false }));

function modernField(field: JsonObject): JsonObject {
  const { omit_norms, index_analyzer, norms, index, store, ...rest } = field;
  const hasNorms = isObject(norms) && Object.keys(norms).join() === 'enabled' ? norms.enabled : norms;
  const modern = withoutUndefined({
    analyzer: index_analyzer,
    ...rest,
    index: INDEXED.get(index) ?? index,
    store: STORED.get(store) ?? store,
    norms: omit_norms === undefined ? hasNorms : String(omit_norms) === 'false',
  });
  if (field.type !== 'string') return modern;
  // An analysed string could always be faceted on.
  const kind = index === 'not_analyzed' || index === 'no' ? { type: 'keyword' } : { fielddata: true, type: 'text' };
  return withoutUndefined({ ...modern, ...kind, index: index === 'no' ? false : undefined });
}

const eachOf = (named: unknown, change: (json: JsonObject) => JsonObject) =>
  isObject(named) ? mapValues(named, (json) => (isObject(json) ? change(json) : json)) : named;

function modernDefinition(json: JsonObject): JsonObject {
  const { properties, fields, ...own } = json;
  return withoutUndefined({
    ...modernField(own),
    properties: eachOf(properties, modernDefinition),
    fields: eachOf(fields, modernDefinition),
  });
}

const asksForAll = (json: unknown): boolean =>
  isObject(json) &&
  (String(json.include_in_all) === 'true' ||
    (isObject(json.properties) && Object.values(json.properties).some(asksForAll)));

/** Rewrites `string`, `not_analyzed`, `omit_norms` and their like. `_all` is off unless it, or a field, asks for it. */
export function modernMapping(json: JsonObject): JsonObject {
  const { dynamic_templates: templates, _all = asksForAll(json) ? { enabled: true } : undefined } = json;
  const modernTemplate = (each: JsonObject) =>
    isObject(each.mapping) ? { ...each, mapping: modernDefinition(each.mapping) } : each;
  return withoutUndefined({
    ...modernDefinition(json),
    _all: isObject(_all) ? modernField(_all) : _all,
    dynamic_templates: Array.isArray(templates) ? templates.map((each) => eachOf(each, modernTemplate)) : templates,
  });
}

/** Takes a mapping out from under its type's name. Without `include_type_name`, a key that is no option is taken for one. */
export function splitType(mappings: JsonObject, isTyped: boolean | undefined): { type?: string; mapping: JsonObject } {
  const { [DEFAULT_TYPE]: defaults, ...types } = mappings;
  if (isObject(defaults) && isTyped === undefined) {
    const { type = DEFAULT_TYPE, mapping } = splitType(types, true);
    return { type, mapping: mergeDefinitions(defaults, mapping) };
  }
  const names = Object.keys(mappings);
  const isTypeName = (name: string) =>
    isObject(mappings[name]) && !isRootOption(name) && (name === NO_TYPE || !name.startsWith('_'));
  if (names.length === 0 || !(isTyped ?? names.every(isTypeName))) return { mapping: mappings };
  const [type = ''] = names;
  if (names.length > 1)
    throw illegalArgument(
      `Rejecting mapping update as the final mapping would have more than 1 type: [${names.join(', ')}]`,
    );
  if (type === '' || (type.startsWith('_') && type !== NO_TYPE))
    throw illegalArgument(`the mapping type name [${type}] is not supported`);
  const mapping = mappings[type] ?? {};
  if (!isObject(mapping)) throw mapperError(`the mapping of type [${type}] must be an object, not [${show(mapping)}]`);
  return { type, mapping };
}

/** The body of a request that makes an index or a template, with its type moved into the settings. */
export function modernBlueprint(body: JsonObject, isTyped: boolean | undefined): JsonObject {
  const { mappings, settings = {} } = body;
  if (!isObject(mappings) || !isObject(settings)) return body;
  // `_doc` is no old name, so here it can only be a mistake, which Elasticsearch 7 points out.
  if (!isTyped && Object.hasOwn(mappings, NO_TYPE)) {
    throw illegalArgument(
      'The mapping definition cannot be nested under a type [_doc] unless include_type_name is set to true.',
    );
  }
  const { type, mapping } = splitType(mappings, isTyped);
  return {
    ...body,
    mappings: modernMapping(mapping),
    settings: type === undefined ? settings : { ...settings, [TYPE_SETTING]: type },
  };
}

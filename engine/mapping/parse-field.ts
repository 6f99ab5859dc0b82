import * as z from 'zod';
import { type JsonObject, jsonObject, show } from '@/lib/json';
import type { Analysis } from '../analysis/analysis';
import { read } from '../common/clause';
import { mapperError } from '../common/errors';
import { ALL_FIELD, type Field } from './field';
import { commonOptions, FIELD_TYPES } from './field-types';

export interface FieldSetting {
  analysis: Analysis;
  /** Undefined if the index has no `_all`; else whether a field that does not say is copied to it. */
  isInAll: boolean | undefined;
  /** The path of the field that this is a multi-field of. */
  parent?: string;
  /** The paths of its aliases. Each is indexed as a multi-field is. */
  aliases?: string[];
}

const common = z.looseObject(commonOptions);

export function parseField(
  path: string,
  json: JsonObject,
  { analysis, isInAll, parent, aliases = [] }: FieldSetting,
): Field {
  if (json.type === 'match_only_text')
    return parseField(path, { norms: false, ...json, type: 'text' }, { analysis, isInAll, parent, aliases });
  const fieldType = FIELD_TYPES.get(show(json.type));
  if (!fieldType) throw mapperError(`No handler for type [${show(json.type)}] declared on field [${path}]`);
  const { type, fields, copy_to, include_in_all, meta, ...own } = read(`mapping of ${path}`, common, json, mapperError);
  if (parent !== undefined && (copy_to.length > 0 || Object.keys(fields).length > 0)) {
    throw mapperError(`the multi-field [${path}] cannot have [copy_to] or [fields]`);
  }
  const { options, traits } = fieldType(path, own, analysis);
  const multiFields = Object.entries(fields).map(([name, inner]) => {
    if (name === '' || name.includes('.'))
      throw mapperError(`the multi-field [${name}] of [${path}] needs a name with no dot`);
    const definition = read(`mapping of ${path}.${name}`, jsonObject, inner, mapperError);
    return parseField(`${path}.${name}`, definition, { analysis, isInAll: undefined, parent: path });
  });
  for (const alias of aliases)
    multiFields.push(parseField(alias, { type, ...own }, { analysis, isInAll: undefined, parent: path }));
  const joinsAll =
    isInAll !== undefined && (include_in_all ?? isInAll) && traits.kind !== 'point' && options.index === true;
  const copyTo = joinsAll ? [...copy_to, ALL_FIELD] : copy_to;
  const isSpecial = traits.text ?? traits.completion ?? traits.ignoreAbove ?? multiFields[0] ?? copyTo[0];
  return {
    path,
    sourcePath: parent ?? path,
    type,
    isWhole: false,
    isPlain: isSpecial === undefined,
    isIndexed: options.index !== false,
    hasDocValues: options.doc_values !== false,
    isStored: options.store === true,
    hasNorms: options.norms === true,
    hasFrequencies: options.index_options !== 'docs',
    hasPositions: options.index_options === 'positions' || options.index_options === 'offsets',
    boost: Number(options.boost ?? 1),
    multiFields,
    copyTo,
    options,
    meta,
    nullValue: (options.null_value ?? undefined) === undefined ? undefined : traits.parse(options.null_value),
    ...traits,
  };
}

import { UserError } from '@/lib/errors';
import { isObject, type JsonObject } from '@/lib/json';
import { mappingsOf } from '../../observations/observation';

const NUMBERS = ['byte', 'short', 'integer', 'long', 'float', 'double'];

/** No report selects by these, so they need not be searchable. */
const ONLY_READ = ['name', 'capacity', 'disabledBicycles', 'disabledLocks'];

/** Each makes a search see another value than the one that was written, or none. */
const ALTERING = ['null_value', 'normalizer', 'ignore_above', 'ignore_malformed', 'format', 'script'];

const fieldsIn = ({ properties }: JsonObject) =>
  new Map(
    Object.entries(isObject(properties) ? properties : {}).map(([name, field]) => [name, isObject(field) ? field : {}]),
  );

const isOff = (option: unknown) => String(option) === 'false';

function* faultsOf(mappings: JsonObject): Generator<string> {
  for (const key of ['_source', '_routing', 'enabled', 'runtime', 'derived'])
    if (key in mappings) yield `it sets "${key}"`;
  const standard = fieldsIn(mappingsOf({ mappings: null }));
  for (const [name, field] of fieldsIn(mappingsOf({ mappings }))) {
    for (const target of [field.copy_to].flat())
      if (standard.has(String(target))) yield `"${name}" is copied to "${target}"`;
    if (!standard.has(name)) continue;
    const usual = String(standard.get(name)?.type);
    const types = NUMBERS.includes(usual) ? NUMBERS : name === 'name' ? [usual, 'text'] : [usual];
    if (!types.includes(String(field.type))) yield `"${name}" is ${field.type}, and must be ${types.join(' or ')}`;
    for (const option of ALTERING) if (option in field) yield `"${name}" has "${option}"`;
    if (isOff(field.doc_values) && name !== 'name') yield `"${name}" has no doc_values`;
    if (isOff(field.index) && !ONLY_READ.includes(name)) yield `"${name}" is not indexed`;
  }
}

/** Refuses mappings under which a report would fail, or give other figures. */
export function checkMappingRules(mappings: JsonObject): void {
  const faults = [...faultsOf(mappings)];
  if (faults.length > 0)
    throw new UserError(
      `the reports would not work under this mapping, so nothing was changed: ${faults.join('; ')}. A sub-field, under "fields", may be of any type`,
    );
}

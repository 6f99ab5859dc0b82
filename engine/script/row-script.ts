import { illegalArgument } from '@/lib/errors';
import type { JsonObject } from '@/lib/json';
import type { DocumentReader } from '../mapping/document-reader';
import { checkDocValues } from '../mapping/field';
import type { Mapping } from '../mapping/mapping';
import { docOf, type Script } from './script';
import type { Value } from './values';

/** Refuses a script that reads a field through `doc` which is not mapped for it. */
export function checkScriptFields(script: Script, mapping: Mapping): void {
  for (const field of script.fields.flatMap((path) => mapping.fields.get(path) ?? [])) {
    checkDocValues(field);
    if (field.text || field.type === 'binary') {
      throw illegalArgument(`[doc] does not support the ${field.type} field [${field.path}]: use params._source`);
    }
  }
}

/** Runs a script on one row, with its source in `params._source`. A `ScriptColumn` is far faster where it will do. */
export function runOnRow(
  script: Script,
  mapping: Mapping,
  reader: DocumentReader,
  row: number,
  variables: Value[] = [],
): Value {
  const doc = docOf(mapping, (path) => reader.values(path, row));
  const extra: JsonObject = script.readsSource && mapping.storesSource ? { _source: reader.source(row) } : {};
  return script.run(doc, variables, extra);
}

import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod';
import { CodedError, illegalArgument } from '@/lib/errors';
import { type JsonObject, jsonObject, mergeDeep } from '@/lib/json';
import { flag, read } from '../common/clause';
import { invalidRequest } from '../common/errors';
import { Script } from '../script/script';
import { fromJson, toJson } from '../script/values';

const schema = z.strictObject({
  doc: jsonObject.optional(),
  script: z.unknown().optional(),
  upsert: jsonObject.optional(),
  doc_as_upsert: flag.default(false),
  scripted_upsert: flag.default(false),
  detect_noop: flag.default(true),
});

export type Outcome = { op: 'index'; source: JsonObject } | { op: 'delete' | 'noop' };

const contextAfter = z.looseObject({ op: z.enum(['index', 'create', 'delete', 'noop', 'none']), _source: jsonObject });

/** Runs a script that changes a document through `ctx`, and gives `ctx` as it leaves it. */
export function runOnContext(script: Script, before: JsonObject) {
  const context = fromJson(before);
  script.runAlone([context]);
  const after = read('ctx', contextAfter, toJson(context), illegalArgument);
  const op = after.op === 'create' ? 'index' : after.op === 'none' ? 'noop' : after.op;
  return { ...after, op } as const;
}

/** What the body of an `_update` request makes of a document, or of the lack of one. */
export function planUpdate(body: unknown, current: JsonObject | undefined, about: JsonObject): Outcome {
  const { doc, script, upsert, doc_as_upsert, scripted_upsert, detect_noop } = read('UpdateRequest', schema, body);
  if ((doc === undefined) === (script === undefined))
    throw invalidRequest(doc ? "can't provide both script and doc" : 'script or doc is missing');
  const source = current ?? (doc_as_upsert ? doc : upsert);
  if (!source) throw new CodedError(404, 'document_missing_exception', `[_doc][${about._id}]: document missing`);
  if (!current && !(scripted_upsert && script)) return { op: 'index', source };
  if (doc) {
    const merged = mergeDeep(source, doc);
    return detect_noop && isDeepStrictEqual(merged, source) ? { op: 'noop' } : { op: 'index', source: merged };
  }
  const { op, _source } = runOnContext(new Script(script, ['ctx']), {
    ...about,
    op: current ? 'index' : 'create',
    _source: source,
  });
  return op === 'index' ? { op, source: _source } : { op: current ? op : 'noop' };
}

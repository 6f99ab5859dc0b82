import assert from 'node:assert/strict';
import { Engine } from '@/engine/engine';
import { handleRest } from '@/engine/rest/rest';
import { BadParameters, requestFor } from './api';
import { Literal } from './cases';

const STATUSES = {
  bad_request: 400,
  unauthorized: 401,
  forbidden: 403,
  missing: 404,
  request_timeout: 408,
  conflict: 409,
  unavailable: 503,
};

/** The engine answered with an error where the case wants an answer, or another error. */
class Refused extends Error {}

/** Java's patterns, with the flag that allows white space and comments. */
const commentedPattern = (text) =>
  new RegExp(
    text
      .trim()
      .slice(1, -1)
      .replace(/\\.|#.*|\s+/g, (piece) => (piece.startsWith('\\') ? piece : ''))
      .replace(/(?<!\\)\$$/, '(?=\\n?$)'),
  );

const isFalse = (value) => [undefined, null, false, '', 0, 'false', '0'].includes(value);

class Run {
  stash = new Map();
  engine = new Engine(':memory:');

  /** Puts stashed values in the place of their names. `keepsLiterals` is for what will be sent. */
  filled(value, keepsLiterals = false) {
    if (value instanceof Literal) return keepsLiterals ? value : Number(value.source);
    if (typeof value === 'string') {
      if (/^\$\w+$/.test(value) && this.stash.has(value.slice(1))) return this.stash.get(value.slice(1));
      return value.replace(/\$\{(\w+)\}/g, (whole, name) => this.stash.get(name) ?? whole);
    }
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map((item) => this.filled(item, keepsLiterals));
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, this.filled(item, keepsLiterals)]));
  }

  valueAt(path) {
    if (path === '' || path === '$body') return this.reply;
    if (/^\$\w+$/.test(path)) return this.filled(path);
    const keys = path.split(/(?<!\\)\./).filter(Boolean);
    return keys.reduce((value, key) => value?.[this.filled(key.replaceAll('\\.', '.'))], this.reply);
  }

  send({ catch: expected, warnings: _, allowed_warnings: __, headers: ___, ...call }) {
    const [[api, given]] = Object.entries(call);
    const { ignore = [], ...parameters } = this.filled(given ?? {}, true);
    let request;
    try {
      request = requestFor(api, parameters);
    } catch (error) {
      if (error instanceof BadParameters && expected === 'param') return;
      throw new Refused(error.message);
    }
    const { status, contentType, body } = handleRest(this.engine, {
      ...request,
      body: request.body.replace(/"\\u0000|\\u0000"/g, ''),
    });
    this.reply = request.method === 'HEAD' ? status === 200 : contentType.includes('json') ? JSON.parse(body) : body;
    const isFine = status < 400 || [ignore].flat().includes(status) || (request.method === 'HEAD' && status === 404);
    if (expected === undefined) {
      if (!isFine) throw new Refused(`${api}: ${body}`);
      return;
    }
    assert(status >= 400, `${api} should fail with ${expected}`);
    const { type, reason } = this.reply.error ?? {};
    const fits = expected.startsWith('/')
      ? new RegExp(expected.slice(1, -1)).test(`type=${type}, reason=${reason ?? body}`)
      : status === STATUSES[expected] || (expected === 'request' && !Object.values(STATUSES).includes(status));
    if (!fits) throw new Refused(`${api} should fail with ${expected}, not ${body}`);
  }

  check(kind, path, wanted) {
    const actual = this.valueAt(path);
    const message = `${kind} ${path}: wanted ${JSON.stringify(wanted)}, got ${JSON.stringify(actual)}`;
    const isPattern = typeof wanted === 'string' && /^\/.*\/$/s.test(wanted.trim());
    const checks = {
      match: () =>
        isPattern
          ? assert.match(actual, commentedPattern(wanted), message)
          : assert.deepEqual(actual ?? null, wanted, message),
      length: () =>
        assert.equal(typeof actual === 'object' ? Object.keys(actual ?? {}).length : actual?.length, wanted, message),
      contains: () =>
        assert(
          actual?.some((item) => Object.entries(wanted).every(([key, value]) => item[key] === value)),
          message,
        ),
      is_true: () => assert(!isFalse(actual), message),
      is_false: () => assert(isFalse(actual), message),
      gt: () => assert(actual > wanted, message),
      gte: () => assert(actual >= wanted, message),
      lt: () => assert(actual < wanted, message),
      lte: () => assert(actual <= wanted, message),
    };
    try {
      checks[kind]();
    } catch (error) {
      // The reply is a refusal, or holds one, only not in the words that the case looks for.
      const refusal = [this.reply, ...(this.reply?.responses ?? [])].find((reply) => reply?.error);
      if (!refusal || !(error instanceof assert.AssertionError)) throw error;
      throw new Refused(`${message}, in ${JSON.stringify(refusal)}`);
    }
  }

  step(step) {
    const [[kind, body]] = Object.entries(step);
    if (kind === 'do') this.send(body);
    else if (kind === 'is_true' || kind === 'is_false') this.check(kind, body ?? '');
    else if (kind === 'set') for (const [path, name] of Object.entries(body)) this.stash.set(name, this.valueAt(path));
    else if (kind !== 'skip')
      for (const [path, wanted] of Object.entries(body)) this.check(kind, path, this.filled(wanted));
  }
}

/** Runs one case on an empty engine. It passes, is refused with an error, or differs from what Elasticsearch answers. */
export function runCase({ steps }) {
  const run = new Run();
  try {
    for (const step of steps) run.step(step);
    return { outcome: 'passed' };
  } catch (error) {
    if (error instanceof Refused) return { outcome: 'refused', reason: error.message };
    return error instanceof assert.AssertionError
      ? { outcome: 'differs', reason: error.message }
      : { outcome: 'crashed', reason: error.stack };
  } finally {
    run.engine.close();
  }
}

import { readdirSync, readFileSync } from 'node:fs';
import { parseAllDocuments } from 'yaml';
import { realPath } from '../../support/real-data';

const VERSION = '7.10.2';

/** What the runner can do, of what a case may ask for. Deprecation warnings are not compared. */
const FEATURES = new Set(['allowed_warnings', 'contains', 'headers', 'warnings']);

const ordinal = (version) => version.split('.').reduce((sum, part) => sum * 1000 + Number.parseInt(part, 10), 0);

function isSkipped({ version, features = [] }) {
  if ([features].flat().some((feature) => !FEATURES.has(feature))) return true;
  if (version === undefined || version.trim() === 'all') return version !== undefined;
  const [low, high] = version.split('-').map((end) => end.trim());
  return (!low || ordinal(low) <= ordinal(VERSION)) && (!high || ordinal(VERSION) <= ordinal(high));
}

/** Keeps every digit of a large integer, and the point of `1.0`, for when a body is sent. */
export class Literal {
  constructor(source) {
    this.source = source;
  }

  toJSON() {
    return `\0${this.source}\0`;
  }

  toString() {
    return this.source;
  }
}

function toPlain(node) {
  if (node?.items && node.constructor.name === 'YAMLMap') {
    return Object.fromEntries(
      node.items.map(({ key, value }) => [String(key?.source ?? key?.value ?? ''), toPlain(value)]),
    );
  }
  if (node?.items) return node.items.map(toPlain);
  const isLossy = typeof node?.value === 'number' && /^-?(\d+\.0+|\d{16,})$/.test(node.source);
  return isLossy ? new Literal(node.source) : (node?.value ?? null);
}

/** Java's YAML parser lets a bracketed value go on at any indentation. The standard does not, so such lines are moved in. */
function indentFlow(text) {
  let depth = 0;
  const lines = text.split('\n').map((line) => {
    const moved = depth > 0 ? ' '.repeat(40) + line : line;
    const bare = line.replace(/"(?:[^"\\]|\\.)*"|'[^']*'|#.*/g, '');
    depth = Math.max(0, depth + bare.split(/[[{]/).length - bare.split(/[\]}]/).length);
    return moved;
  });
  return lines.join('\n');
}

function sectionsOf(text) {
  const parse = (source) => parseAllDocuments(source, { uniqueKeys: false, strict: false });
  const strict = parse(text);
  const documents = strict.some(({ errors }) => errors.length > 0) ? parse(indentFlow(text)) : strict;
  return documents.flatMap(({ contents }) => Object.entries(toPlain(contents) ?? {}));
}

/** Every case of Elasticsearch's REST tests, with the steps of its file's `setup` before its own. */
export function loadCases() {
  const files = readdirSync(realPath('rest-tests/test'), { recursive: true }).filter((name) => name.endsWith('.yml'));
  return files.sort().flatMap((file) => {
    const sections = sectionsOf(readFileSync(realPath('rest-tests/test', file), 'utf8'));
    const setup = sections.find(([title]) => title === 'setup')?.[1] ?? [];
    return sections
      .filter(([title]) => title !== 'setup' && title !== 'teardown')
      .map(([, own], i) => {
        const steps = [...setup, ...own];
        const [folder, name] = [file.split(/[\\/]/)[0], file.replaceAll('\\', '/')];
        return {
          folder,
          file: name,
          number: i + 1,
          steps,
          isSkipped: steps.some(({ skip }) => skip && isSkipped(skip)),
        };
      });
  });
}

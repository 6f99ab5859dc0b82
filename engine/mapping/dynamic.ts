import * as z from 'zod';
import { Double, isObject, type JsonObject, jsonObject, toNumber } from '@/lib/json';
import { DateFormat } from '@/lib/time/date-format';
import { matchesWildcard } from '@/lib/wildcard';
import { compileRegex } from '../analysis/pattern';
import { flag, read, soleEntry } from '../common/clause';
import { mapperError } from '../common/errors';
import { LIMITS } from '../common/limits';

export const dynamicOptions = z.object({
  date_detection: flag.default(true),
  numeric_detection: flag.default(false),
  dynamic_date_formats: z.array(z.string()).optional(),
  dynamic_templates: z.array(z.unknown()).default([]),
});

const pattern = z.string().optional();
const templateSchema = z.strictObject({
  match_mapping_type: z.enum(['*', 'string', 'long', 'double', 'boolean', 'date', 'object', 'binary']).default('*'),
  match: pattern,
  unmatch: pattern,
  path_match: pattern,
  path_unmatch: pattern,
  match_pattern: z.enum(['simple', 'regex']).default('simple'),
  mapping: jsonObject,
});

/** What a value looks like, by the name that a template matches, and how it is mapped if no template does. */
interface Detected {
  kind: string;
  definition: { type: string; format?: string; fields?: JsonObject };
}

const detected = (kind: string, type = kind): Detected => ({ kind, definition: { type } });

const STRING: Detected = {
  kind: 'string',
  definition: { type: 'text', fields: { keyword: { type: 'keyword', ignore_above: 256 } } },
};

const isFraction = (value: unknown) =>
  value instanceof Double || (typeof value === 'number' && !Number.isInteger(value));

const SLASHED_DATE = new DateFormat('yyyy/MM/dd HH:mm:ss||yyyy/MM/dd||epoch_millis');

function parseTemplate(json: unknown) {
  const [title, body] = soleEntry('dynamic template', json);
  const template = read(`dynamic template ${title}`, templateSchema, body, mapperError);
  const tester = (source: string | undefined, ifAbsent: boolean): ((text: string) => boolean) => {
    if (source === undefined) return () => ifAbsent;
    if (template.match_pattern === 'simple') return (text) => matchesWildcard(source, text);
    const regex = compileRegex(source);
    return (text) => regex.matches(text);
  };
  const [match, unmatch] = [tester(template.match, true), tester(template.unmatch, false)];
  const [pathMatch, pathUnmatch] = [tester(template.path_match, true), tester(template.path_unmatch, false)];
  return (path: string, name: string, { kind, definition }: Detected): JsonObject | undefined => {
    const fits = ['*', kind].includes(template.match_mapping_type) && match(name) && pathMatch(path);
    if (!fits || unmatch(name) || pathUnmatch(path)) return undefined;
    const filled = JSON.stringify(template.mapping).replace(/\{(name|dynamic_type)\}/g, (_, which) =>
      JSON.stringify(which === 'name' ? name : definition.type).slice(1, -1),
    );
    const mapping = { type: definition.type, ...jsonObject.parse(JSON.parse(filled)) };
    return mapping.type === 'date' && definition.format ? { format: definition.format, ...mapping } : mapping;
  };
}

/** Decides how a field that is seen for the first time is mapped. */
export class DynamicRules {
  private readonly templates: ReturnType<typeof parseTemplate>[];
  private readonly dateFormats: DateFormat[];

  constructor(private readonly options: z.infer<typeof dynamicOptions>) {
    this.templates = options.dynamic_templates.map(parseTemplate);
    const formats = options.dynamic_date_formats?.map((name) => new DateFormat(name));
    this.dateFormats = options.date_detection ? (formats ?? [DateFormat.DEFAULT, SLASHED_DATE]) : [];
  }

  /** Undefined for a value that says nothing of its type. */
  definitionOf(path: string, json: unknown): JsonObject | undefined {
    const items: unknown[] = [json].flat(LIMITS.objectDepth).filter((item) => item !== null);
    // The first item decides, but `[1, 2.5]` must not be cut to whole numbers.
    const value = (Number.isInteger(items[0]) ? items.find(isFraction) : undefined) ?? items[0];
    if (value === undefined) return undefined;
    const name = path.slice(path.lastIndexOf('.') + 1);
    const found = this.detect(value);
    for (const template of this.templates) {
      const definition = template(path, name, found);
      if (definition) return definition;
    }
    return found.definition;
  }

  private detect(value: unknown): Detected {
    if (isObject(value)) return detected('object');
    if (typeof value === 'boolean') return detected('boolean');
    if (Number.isInteger(value)) return detected('long');
    if (isFraction(value)) return detected('double', 'float');
    if (!Number.isNaN(toNumber(value))) {
      if (!this.options.numeric_detection) return STRING;
      return /^[+-]?\d+$/.test(String(value)) ? detected('long') : detected('double', 'float');
    }
    const format = this.dateFormats.find((each) => each.tryParse(value) !== undefined);
    if (!format) return STRING;
    return format === DateFormat.DEFAULT
      ? detected('date')
      : { kind: 'date', definition: { type: 'date', format: format.name } };
  }
}

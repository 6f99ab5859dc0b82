import { isObject } from '@/lib/json';
import type { Term } from '../common/term';
import { type Spelling, spell } from '../segment/shape';
import type { Field } from './field';

/** How to get `value` back from its term exactly, if that can be done. */
export function spellingOf(field: Field, value: unknown, term: Term): Spelling | undefined {
  if (value === term) return 'term';
  if (typeof value === 'boolean') return field.type === 'boolean' ? 'boolean' : undefined;
  if (typeof value === 'string') {
    return field.format && (['iso-seconds', 'iso'] as const).find((how) => spell(term, how) === value);
  }
  if (typeof term !== 'object' || !isObject(value)) return undefined;
  return value.lat === term.lat && value.lon === term.lon && Object.keys(value)[0] === 'lat' ? 'term' : undefined;
}

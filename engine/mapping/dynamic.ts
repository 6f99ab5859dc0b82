import { LIMITS } from '../limits';
import { DateFormat } from '../time/date-format';

export function detectType(json: unknown): string | undefined {
  const value: unknown = [json].flat(LIMITS.objectDepth).find((item) => item !== null);
  if (typeof value === 'number') return Number.isInteger(value) ? 'long' : 'float';
  if (typeof value === 'boolean') return 'boolean';
  if (typeof value !== 'string') return value === undefined ? undefined : 'object';
  return /^\d{4}-\d\d-\d\d/.test(value) && DateFormat.DEFAULT.tryParse(value) !== undefined ? 'date' : 'keyword';
}

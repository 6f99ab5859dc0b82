import { CodedError } from '@/lib/errors';

function fault(name: string): string | undefined {
  if (name === '' || name === '.' || name === '..') return "must not be empty, '.' or '..'";
  if (/[\\/*?"<>| ,#:]/.test(name)) return 'must not contain a space or any of \\ / * ? " < > | , # :';
  if (/^[-_+]/.test(name)) return "must not start with '_', '-', or '+'";
  return Buffer.byteLength(name) > 255 ? 'must not be longer than 255 bytes' : undefined;
}

export const invalidName = (kind: 'index' | 'alias', name: string, reason: string) =>
  new CodedError(400, `invalid_${kind}_name_exception`, `Invalid ${kind} name [${name}], ${reason}`);

export function checkName(kind: 'index' | 'alias', name: string): void {
  const reason = kind === 'index' && name !== name.toLowerCase() ? 'must be lowercase' : fault(name);
  if (reason) throw invalidName(kind, name, reason);
}

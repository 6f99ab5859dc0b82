import { CodedError } from '@/lib/errors';

export const compileError = (reason: string, position: number) =>
  new CodedError(400, 'script_exception', `compile error at character ${position + 1}: ${reason}`);

export const runtimeError = (reason: string) => new CodedError(400, 'script_exception', `runtime error: ${reason}`);

import { EngineError } from '../common/errors';

export const compileError = (reason: string, position: number) =>
  new EngineError(400, 'script_exception', `compile error at character ${position + 1}: ${reason}`);

export const runtimeError = (reason: string) => new EngineError(400, 'script_exception', `runtime error: ${reason}`);

// The front door: all that store/ and server/ may use, besides the HTTP dialect in rest/rest.ts.

export type { Change, Guard, Write } from './catalogue/guard';
export { LIMITS } from './common/limits';
export { Engine } from './engine';
export type { TableRequest } from './search/table';
export { type Verdict, verifyEngine } from './verify';
export type { BulkOperation } from './write/bulk';
export { tableOperations } from './write/table';

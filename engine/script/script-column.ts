import { at } from '../arrays';
import { EngineError } from '../errors';
import type { Mapping } from '../mapping/mapping';
import type { Column } from '../segment/column';
import { combineColumns } from '../segment/combine';
import type { RowSet } from '../segment/row-set';
import type { Segment } from '../segment/segment';
import type { Term } from '../term';
import { runtimeError } from './errors';
import { type Script, scriptValue } from './script';
import type { Value } from './values';

/** How a script is run for one row: `doc` reads the row's fields. */
type RowFunction = (doc: (field: string) => Value[]) => Term[];

/**
 * A script's results over a segment. It runs once for each distinct combination of the values that it reads, whether or
 * not a matching row holds it; so a failure is kept, and thrown only if a row that caused it is asked for.
 */
export class ScriptColumn {
  readonly column: Column;
  private readonly failures: Column | undefined;

  constructor(segment: Segment, mapping: Mapping, paths: Script['fields'], compute: RowFunction) {
    const inputs = paths.map((path) => segment.column(path));
    const attempt = (values: Term[][]): Term[] | EngineError => {
      try {
        return compute((path) => {
          const field = mapping.fields.get(path);
          if (!field) throw runtimeError(`No field found for [${path}] in mapping`);
          return at(values, paths.indexOf(path)).map((term) => scriptValue(field, term));
        });
      } catch (error) {
        if (error instanceof EngineError && error.type === 'script_exception') return error;
        throw error;
      }
    };
    let hasFailed = false;
    this.column = combineColumns(inputs, segment.rowCount, (values) => {
      const result = attempt(values);
      hasFailed ||= result instanceof EngineError;
      return result instanceof EngineError ? [] : result;
    });
    if (!hasFailed) return;
    this.failures = combineColumns(inputs, segment.rowCount, (values) => {
      const result = attempt(values);
      return result instanceof EngineError ? [result.message] : [];
    });
  }

  get bytes(): number {
    return this.column.bytes + (this.failures?.bytes ?? 0);
  }

  /** Throws the script's error if it failed on any of `rows`. */
  check(rows: RowSet): void {
    const { failures } = this;
    failures?.scan(rows, (_start, _end, cell) => {
      if (cell > 0) throw new EngineError(400, 'script_exception', String(failures.dictionary.termOf(cell)));
    });
  }
}

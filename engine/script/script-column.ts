import { at, obtain } from '@/lib/arrays';
import { CodedError } from '@/lib/errors';
import type { Term } from '../common/term';
import type { Mapping } from '../mapping/mapping';
import type { Column } from '../segment/column';
import { PairCombiner } from '../segment/pair-combiner';
import type { RowSet } from '../segment/row-set';
import type { Segment } from '../segment/segment';
import type { Doc } from './interpreter';
import { docOf, type Script } from './script';

/** How a script is run for one row: `doc` reads the row's fields. */
type RowFunction = (doc: Doc, score: number) => Term[];

class Runner {
  hasFailed = false;
  readonly results = new PairCombiner((values) => {
    const result = this.attempt(values);
    return result instanceof CodedError ? [] : result;
  });
  readonly failures = new PairCombiner((values) => {
    const result = this.attempt(values);
    return result instanceof CodedError ? [result.message] : [];
  });

  constructor(
    private readonly mapping: Mapping,
    private readonly paths: Script['fields'],
    private readonly compute: RowFunction,
  ) {}

  private attempt(values: Term[][]): Term[] | CodedError {
    try {
      const doc = docOf(this.mapping, (path) => at(values, this.paths.indexOf(path)));
      // Only a script that reads the score is given a column of them.
      const [score = Number.NaN] = values[this.paths.length] ?? [];
      return this.compute(doc, Number(score));
    } catch (error) {
      // A script that never ends is not worth trying on every other value too.
      if (!(error instanceof CodedError) || error.type !== 'script_exception' || error.message.endsWith(' steps'))
        throw error;
      this.hasFailed = true;
      return error;
    }
  }
}

export type ScriptMemory = Map<Mapping, Runner>;

/**
 * A script's results over a segment. It runs once for each distinct combination of the values that it reads, whether or
 * not a matching row holds it; so a failure is kept, and thrown only if a row that caused it is asked for.
 */
export class ScriptColumn {
  readonly column: Column;
  private readonly failures: Column | undefined;

  /** `memory` carries results from one segment of a search to the next. */
  constructor(
    segment: Segment,
    mapping: Mapping,
    paths: Script['fields'],
    compute: RowFunction,
    memory: ScriptMemory = new Map(),
    scores?: Column,
  ) {
    const runner = obtain(memory, mapping, () => new Runner(mapping, paths, compute));
    const inputs = paths.map((path) => segment.column(path)).concat(scores ?? []);
    this.column = runner.results.combine(inputs, segment.rowCount);
    this.failures = runner.hasFailed ? runner.failures.combine(inputs, segment.rowCount) : undefined;
  }

  get bytes(): number {
    return this.column.bytes + (this.failures?.bytes ?? 0);
  }

  /** Throws the script's error if it failed on any of `rows`. */
  check(rows: RowSet): void {
    const { failures } = this;
    failures?.scan(rows, (_start, _end, cell) => {
      if (cell > 0) throw new CodedError(400, 'script_exception', String(failures.dictionary.termOf(cell)));
    });
  }
}

import { isDeepStrictEqual } from 'node:util';
import { at } from '@/lib/arrays';
import { CodedError } from '@/lib/errors';
import { checkIntegrity } from '@/lib/sqlite';
import { Storage } from './catalogue/storage';
import { checkFilter } from './query/context';
import { SegmentCache } from './segment/cache';
import type { Column } from './segment/column';
import { type Segment, summarise } from './segment/segment';
import { indices } from './storage/schema';

export interface Verdict {
  indices: number;
  segments: number;
  rows: number;
  /** Each names what is damaged. */
  problems: string[];
}

function isWellFormed({ ends, cells, step, dictionary }: Column, rowCount: number): boolean {
  let start = 0;
  for (let run = 0; run < ends.length; run++) {
    const [end, cell] = [at(ends, run), at(cells, run)];
    if (end <= start || cell < 0 || cell + step * (end - start - 1) >= dictionary.cellCount) return false;
    start = end;
  }
  return start === rowCount;
}

function problemOf(segment: Segment, name: string): string | undefined {
  const column = segment.column(name);
  const [stated, actual] = [segment.summary(name), summarise(name, column)];
  const agrees = stated?.full === actual.full && isDeepStrictEqual(stated.range, actual.range);
  if (agrees && isWellFormed(column, segment.rowCount)) return undefined;
  return `column [${name}] of segment ${segment.id} in index [${segment.data.indexName}] disagrees with the catalogue`;
}

/** Reads every byte of an engine's file and checks it. Other processes may go on writing meanwhile. */
export function verifyEngine(file: string, onProgress?: (fraction: number) => void): Verdict {
  const storage = new Storage(file, new SegmentCache({ bytes: 1, results: false }), Date.now, checkFilter);
  const verdict: Verdict = { indices: 0, segments: 0, rows: 0, problems: [] };
  const attempt = <T>(what: string, check: () => T): T | undefined => {
    try {
      return check();
    } catch (error) {
      verdict.problems.push(error instanceof CodedError ? error.message : `${what} cannot be read: ${String(error)}`);
      return undefined;
    }
  };
  try {
    verdict.problems.push(...checkIntegrity(storage.database));
    const names =
      attempt('the catalogue', () => storage.database.select({ name: indices.name }).from(indices).all()) ?? [];
    for (const { name } of names) {
      onProgress?.(verdict.indices++ / names.length);
      storage.read(() => {
        for (const { current } of attempt(`index [${name}]`, () => storage.catalogue.find(name))?.segments ?? []) {
          verdict.segments++;
          verdict.rows += current.live.size;
          for (const column of current.data.summaries.keys()) {
            const problem = attempt(`column [${column}] of segment ${current.id} in index [${name}]`, () =>
              problemOf(current, column),
            );
            if (problem) verdict.problems.push(problem);
          }
        }
      });
    }
  } finally {
    storage.database.$client.close();
  }
  return verdict;
}

import { obtain } from '@/lib/arrays';
import { plural } from '@/lib/values';
import type { Fault } from '../common/reading';

const EXAMPLES_KEPT = 5;
const SKIPPED_KEPT = 50;

/** What became of an import's rows. Those read are counted by themselves, and must equal the sum of the four outcomes. */
export interface ImportSummary {
  system: string;
  timezone: string;
  isDryRun: boolean;
  read: number;
  /** In a dry run, all the rows that could be stored. */
  stored: number;
  /** Rows for a station and second that was already there, which they replaced. */
  repeated: number;
  rejected: number;
  /** Rows that `from` and `to` left out. */
  outside: number;
  history: 'changes' | 'snapshots';
  /** Rows that carry a state forward, in the days that the import bears on. */
  carried: number;
  /** What a row is: an observation, or a trip. */
  noun: string;
  reasons: { reason: string; count: number; examples: string[] }[];
  /** The first of the files and archive members that could not be read, or not to their end. */
  skipped: { name: string; reason: string }[];
  skippedCount: number;
  /** Whether one of those is a file that the user named, or rows are unaccounted for. */
  isIncomplete: boolean;
  stations: number;
  unlocated: number;
  first: number | undefined;
  last: number | undefined;
}

/** Counts what goes wrong, in memory that does not grow with the file. */
export class Troubles {
  rejected = 0;
  skippedCount = 0;
  isIncomplete = false;
  /** A table that had no bike counts that we could see. */
  takenForList: string | undefined;
  readonly skipped: ImportSummary['skipped'] = [];
  private readonly byKind = new Map<string, ImportSummary['reasons'][number]>();

  get reasons(): ImportSummary['reasons'] {
    return [...this.byKind.values()].sort((a, b) => b.count - a.count);
  }

  reject(fault: Fault, place: string): void {
    this.rejected++;
    const kind = this.byKind.size < 50 || this.byKind.has(fault.kind) ? fault.kind : 'other reasons';
    const entry = obtain(this.byKind, kind, () => ({ reason: kind, count: 0, examples: [] }));
    if (entry.count++ < EXAMPLES_KEPT) entry.examples.push(place + String(fault).slice(fault.kind.length));
  }

  skip(name: string, reason: string, isNamed: boolean): void {
    this.isIncomplete ||= isNamed;
    if (this.skipped.at(-1)?.name !== name && this.skippedCount++ < SKIPPED_KEPT) this.skipped.push({ name, reason });
  }

  /** The likeliest cause of an import that found nothing to store. */
  explain(): string {
    const [skipped] = this.skipped;
    const [reason] = this.reasons;
    if (reason)
      return `${plural(this.rejected, 'row')} rejected, most for ${reason.reason}, as at ${reason.examples[0]}`;
    if (!skipped && this.takenForList) {
      return `${this.takenForList} looks like a station list, which goes after --stations; if it does count bikes, say where with --column bicycles=<header>`;
    }
    if (!skipped) return 'the files hold no counts of bikes; a station list goes after --stations';
    return `${skipped.name}: ${skipped.reason}${this.skippedCount > 1 ? ` (and ${plural(this.skippedCount - 1, 'more file')})` : ''}`;
  }
}

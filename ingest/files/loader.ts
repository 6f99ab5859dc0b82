import { messageOf } from '@/lib/errors';
import type { Observation } from '@/store/observations/observation';
import { Fault, observe, type Reading, toReading } from '../common/reading';
import { isPlausible } from '../common/times';
import type { FeedReply } from '../feeds/adapter';
import type { Clock } from './clock';
import type { Content } from './content';
import type { Input } from './inputs';
import type { ObservationSink } from './loading/observation-sink';
import { batchOf, type ObservationBatch, type ObservationReading } from './observation-batch';
import { type ReadOptions, readContents } from './read-entry';
import type { ImportHooks } from './request';
import type { RowBatch, SourceTable } from './source-table';
import type { StationDirectory } from './station-directory';
import type { Troubles } from './summary';
import type { Survey } from './survey/survey';
import type { LoadContext, TableLoader } from './table-loader';
import { type Entry, unpack } from './unpack';

interface Parts {
  options: ReadOptions;
  survey: Survey;
  directory: StationDirectory;
  clock: Clock;
  sink: ObservationSink;
  others: TableLoader[];
  context: LoadContext;
  troubles: Troubles;
  hooks: ImportHooks;
}

/** Replies are gathered into batches of about this many rows. */
const REPLY_ROWS = 30_000;

/** Ends a stream at its first failure, which goes to `onError`. A failure of whoever reads it is not caught. */
async function* untilError<T>(items: AsyncIterable<T>, onError: (error: unknown) => void): AsyncGenerator<T> {
  try {
    yield* items;
  } catch (error) {
    onError(error);
  }
}

/** The second pass of an import: every row goes to whoever stores it, or becomes a counted rejection. */
export class Loader {
  /** Counted as rows leave their files, and not from what becomes of them. */
  read = 0;
  /** Those of `others` that have taken a table. */
  readonly used = new Set<TableLoader>();
  private replies: Observation[] = [];
  private hasToldNotes = false;

  constructor(private readonly parts: Parts) {}

  get hasEnough(): boolean {
    return this.read >= (this.parts.hooks.maxRows ?? Number.POSITIVE_INFINITY);
  }

  async load(input: Input, onRead: (bytes: number) => void): Promise<void> {
    const { options, survey, troubles, hooks } = this.parts;
    const skip = (name: string, error: unknown) =>
      troubles.skip(name, messageOf(error), input.isNamed && name === input.name);
    for await (const entry of untilError(unpack(input, onRead, skip), (error) => skip(input.name, error))) {
      const onError = (error: unknown) => skip(entry.name, error);
      for await (const content of untilError(
        readContents(entry, { ...options, ebikeTypes: survey.ebikeTypes }),
        onError,
      )) {
        hooks.signal?.throwIfAborted();
        if (content.kind === 'table') await this.takeTable(content.table, onError);
        else this.take(content, entry);
        if (this.replies.length >= REPLY_ROWS) await this.flush();
        if (this.hasEnough) return;
      }
    }
  }

  /** Hands on the replies that have been gathered. */
  async flush(): Promise<void> {
    if (this.replies.length > 0) await this.pass(batchOf(this.replies.splice(0)));
  }

  private take(content: Content, entry: Entry): void {
    if (content.kind === 'stations') this.parts.directory.add(content.stations);
    if (content.kind === 'reply') this.takeReply(content.reply, content.line, entry);
    if (content.kind === 'fault') this.takeBroken([content], entry.name);
  }

  private takeBroken(broken: RowBatch['broken'], file: string): void {
    this.read += broken.length;
    for (const { line, fault } of broken) this.parts.troubles.reject(fault, `${file} line ${line}`);
  }

  private async takeTable(table: SourceTable, onError: (error: unknown) => void): Promise<void> {
    const { others, context, troubles } = this.parts;
    const file = table.entry.name;
    const other = others.find((each) => each.claims(table));
    const reading = other ? undefined : this.readingOf(table);
    if (reading instanceof Error) return onError(reading);
    if (other) {
      let hasBegun = false;
      const batches = (wanted: readonly number[], uncoded?: readonly number[]) => {
        hasBegun = true;
        this.used.add(other);
        return this.rowsOf(table, wanted, onError, true, uncoded);
      };
      // Before it asks for rows it can fail only at understanding this table; afterwards, only at storing.
      return other
        .load({ ...table, batches }, context)
        .catch((error) => (hasBegun ? Promise.reject(error) : onError(error)));
    }
    if (!reading) {
      troubles.takenForList ??= file;
      return;
    }
    context.showColumns(file, reading.columns, reading.timesIn);
    await this.flush();
    for await (const rows of this.rowsOf(table, reading.used, onError, false)) {
      const batch = reading.convert(rows);
      this.read += batch.rowCount;
      for (const [row, fault] of [...batch.faults].sort(([a], [b]) => a - b))
        troubles.reject(fault, `${file} line ${batch.lineOf(row)}`);
      await this.pass(batch, reading.history);
      rows.release?.();
    }
  }

  /** Undefined for a station list. */
  private readingOf(table: SourceTable): ObservationReading | Error | undefined {
    try {
      const reading = this.parts.survey.readingOf(table, this.parts.clock);
      return reading.kind === 'observations' ? reading : undefined;
    } catch (error) {
      return error instanceof Error ? error : new Error(messageOf(error));
    }
  }

  /** A table's rows as far as they can be read and are wanted. Those of a wide table are counted once they are spread. */
  private async *rowsOf(
    table: SourceTable,
    wanted: readonly number[],
    onError: (error: unknown) => void,
    counts: boolean,
    uncoded?: readonly number[],
  ) {
    for await (const batch of untilError(table.batches(wanted, uncoded), onError)) {
      this.parts.hooks.signal?.throwIfAborted();
      if (counts) this.read += batch.rowCount;
      yield batch;
      this.takeBroken(batch.broken, table.entry.name);
      if (this.hasEnough) return;
    }
  }

  private pass(batch: ObservationBatch, stated?: ObservationReading['history']): Promise<void> {
    this.parts.hooks.onBatch?.(batch);
    return this.parts.sink.add(batch, stated);
  }

  private takeReply(reply: FeedReply, line: number, entry: Entry): void {
    const { clock, troubles, options } = this.parts;
    if (reply.rows.length === 0) return void troubles.skip(entry.name, 'the reply lists no stations', false);
    this.read += reply.rows.length;
    // Their figures differ from reply to reply, so only the first reply's notes are told.
    if (!this.hasToldNotes) for (const note of reply.notes ?? []) options.tell(`In ${entry.name}, ${note}.`);
    this.hasToldNotes ||= Boolean(reply.notes?.length);
    let timestamp = clock.ofReply(reply, entry.name, entry.takenAt, this.parts.survey.dates.orderFor(entry.name));
    if (timestamp === undefined && line === 1 && isPlausible(entry.modified, Date.now())) {
      options.tell(
        'Some replies have no time in them or in their names, so they are dated by when their files were last changed.',
      );
      timestamp = Math.floor(entry.modified);
    }
    reply.rows.forEach((row, i) => {
      const reading = toReading(row);
      const place = () => `${entry.name} line ${line}, station ${i + 1}`;
      if (reading instanceof Fault) troubles.reject(reading, place());
      else if (timestamp === undefined)
        troubles.reject(new Fault("no time in the reply or in its file's name"), place());
      else this.store(reading, timestamp);
    });
  }

  private store(reading: Reading, timestamp: number): void {
    const listed = this.parts.directory.find(reading.station, false);
    const observation = observe(reading, timestamp, listed);
    if (listed) observation.station = listed.id;
    this.replies.push(observation);
  }
}

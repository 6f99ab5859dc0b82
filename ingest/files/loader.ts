import { messageOf } from '@/lib/errors';
import { Fault, isBlank, looseNumber, observe, type Reading, toReading } from '../common/reading';
import { isPlausible } from '../common/times';
import type { FeedReply } from '../feeds/adapter';
import type { BatchWriter } from './batch-writer';
import type { Clock } from './clock';
import type { Content } from './content';
import type { Input } from './inputs';
import type { Layout } from './layout';
import { type ReadOptions, readEntry } from './read-entry';
import type { StationDirectory } from './station-directory';
import type { Troubles } from './summary';
import type { Survey } from './survey';
import { type Entry, unpack } from './unpack';

interface Parts {
  options: ReadOptions;
  survey: Survey;
  directory: StationDirectory;
  clock: Clock;
  writer: BatchWriter;
  troubles: Troubles;
  onLayout(file: string, layout: Layout): void;
  signal: AbortSignal | undefined;
}

/** Ends a stream at its first failure, which goes to `onError`. A failure of whoever reads it is not caught. */
async function* untilError<T>(items: AsyncIterable<T>, onError: (error: unknown) => void): AsyncGenerator<T> {
  try {
    yield* items;
  } catch (error) {
    onError(error);
  }
}

/** The second pass of an import: every row becomes an observation or a counted rejection. */
export class Loader {
  private badCoordinates: string | undefined;

  constructor(private readonly parts: Parts) {}

  async load(input: Input, onRead: (bytes: number) => void): Promise<void> {
    const { options, survey, troubles, writer, signal } = this.parts;
    const skip = (name: string, error: unknown) =>
      troubles.skip(name, messageOf(error), input.isNamed && name === input.name);
    for await (const entry of untilError(unpack(input, onRead, skip), (error) => skip(input.name, error))) {
      const contents = readEntry(entry, { ...options, ebikeTypes: survey.ebikeTypes });
      for await (const content of untilError(contents, (error) => skip(entry.name, error))) {
        signal?.throwIfAborted();
        this.take(content, entry);
        await writer.flushIfFull();
      }
    }
  }

  private take(content: Content, entry: Entry): void {
    const { directory, troubles } = this.parts;
    if (content.kind === 'fault') troubles.reject(content.fault, `${entry.name} line ${content.line}`);
    else if (content.kind === 'stations') directory.add(content.stations);
    else if (content.kind === 'reply') this.takeReply(content.reply, content.line, entry);
    else if (content.kind === 'rows' && content.layout.kind === 'observations') this.takeRows(content, entry.name);
    else if (content.kind === 'rows') troubles.takenForList ??= entry.name;
  }

  private takeReply(reply: FeedReply, line: number, entry: Entry): void {
    const { clock, troubles, options } = this.parts;
    if (reply.rows.length === 0) return void troubles.skip(entry.name, 'the reply lists no stations', false);
    let timestamp = clock.ofReply(reply, entry.name);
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
      else this.store(reading, timestamp, false);
    });
  }

  private takeRows({ layout, rows }: Extract<Content, { kind: 'rows' }>, file: string): void {
    const { clock, troubles, survey, onLayout } = this.parts;
    onLayout(file, layout);
    const order = survey.orderFor(file);
    for (const { line, readings } of rows) {
      const reject = (fault: Fault) => troubles.reject(fault, `${file} line ${line}`);
      if (readings instanceof Fault) {
        reject(readings);
        continue;
      }
      for (const row of readings) {
        const reading = toReading(row);
        const timestamp =
          reading instanceof Fault ? reading : clock.ofRow(row.time, reading.station, order, layout.isUtc);
        if (!(reading instanceof Fault) && !reading.location && !isBlank(row.lat) && looseNumber(row.lat) !== 0)
          this.tellOfCoordinates(`${file} line ${line}`);
        if (timestamp instanceof Fault) reject(timestamp);
        else if (!(reading instanceof Fault)) this.store(reading, timestamp, row.isNameOnly === true);
      }
    }
  }

  private tellOfCoordinates(place: string): void {
    this.badCoordinates ??= `Coordinates that cannot be read, as at ${place}, are left out; the counts are kept.`;
    this.parts.options.tell(this.badCoordinates);
  }

  private store(reading: Reading, timestamp: number, isNameOnly: boolean): void {
    const listed = this.parts.directory.find(reading.station, isNameOnly);
    const observation = observe(reading, timestamp, listed);
    if (listed) observation.station = listed.id;
    this.parts.writer.add(observation);
  }
}

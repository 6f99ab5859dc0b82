import { messageOf, UserError } from '@/lib/errors';
import type { GeoPoint } from '@/lib/geo/point';
import { Fault, type ListedStation, type LooseReading, toStation } from '../common/reading';
import { type DateOrder, possibleOrders } from '../common/times';
import type { About } from '../feeds/adapter';
import type { Content } from './content';
import type { Input } from './inputs';
import type { TableReading } from './layout';
import { type ReadOptions, readEntry } from './read-entry';
import type { StationDirectory } from './station-directory';
import { type Entry, unpack } from './unpack';

function looseRowsOf(content: Content): TableReading[] {
  if (content.kind === 'reply') return content.reply.rows;
  return content.kind === 'rows'
    ? content.rows.flatMap(({ readings }) => (readings instanceof Fault ? [] : readings))
    : [];
}

const stationsIn = (rows: LooseReading[]): ListedStation[] =>
  rows.map(toStation).flatMap((each) => (each instanceof Fault ? [] : each));

/** What a file's dates show of their order. */
interface OrderEvidence {
  proven: Set<DateOrder>;
  /** A date that could be either. */
  example?: unknown;
}

const isGbfsStatus = ({ head }: Entry) =>
  /^\s*\{.*"stations".*"num_(bikes|vehicles)_available"/s.test(head.toString('latin1'));

/**
 * A first pass over an import's files, before anything is written. It finds station lists wherever they lie, and settles
 * whether 03/04 is in March or April. Of most files it reads only the start.
 */
export class Survey {
  about: About = {};
  foundObservations = false;
  ebikeTypes: Set<string> | undefined;
  /** Enough stations' places to tell the time zone by. */
  readonly places: { location?: GeoPoint }[] = [];
  private readonly evidence = new Map<string, OrderEvidence>();

  constructor(
    private readonly directory: StationDirectory,
    private readonly options: ReadOptions,
    private readonly givenOrder: DateOrder | undefined,
  ) {}

  /** A file given as a station list. Whatever else it holds, only its stations are taken. */
  async readList(input: Input): Promise<void> {
    let count = 0;
    let firstFault: Fault | undefined;
    const fail = (_: string, error: unknown): never => {
      throw new UserError(`cannot read the station list ${input.name}: ${messageOf(error)}`);
    };
    // A list has no counts, so positions meant for the observations cannot be meant for it.
    const overrides = new Map([...this.options.overrides].filter(([, wanted]) => /\D/.test(wanted)));
    try {
      for await (const entry of unpack(input, () => {}, fail)) {
        for await (const content of readEntry(entry, {
          ...this.options,
          overrides: overrides.set('bicycles', '').set('locks', ''),
        })) {
          const stations = content.kind === 'stations' ? content.stations : stationsIn(looseRowsOf(content));
          this.directory.add(stations);
          count += stations.length;
          if (content.kind === 'fault') firstFault ??= content.fault;
        }
      }
    } catch (error) {
      if (input.isNamed) throw error instanceof UserError ? error : fail(input.name, error);
    }
    if (count === 0 && input.isNamed) fail(input.name, firstFault ?? 'it lists no stations');
  }

  /** A file that cannot be read is passed over here; the second pass reports it. */
  async look(input: Input, onRead: (bytes: number) => void): Promise<void> {
    const ignore = () => {};
    const lookAtAll = async () => {
      for await (const entry of unpack(input, onRead, ignore)) {
        if (isGbfsStatus(entry)) this.foundObservations = true;
        else await this.lookAt(entry).catch(ignore);
      }
    };
    await lookAtAll().catch(ignore);
  }

  /** The order of a file's dates: as given, as its own dates prove, or as those of the other files do. */
  orderFor(name: string): DateOrder {
    const own = this.evidence.get(name);
    if (this.givenOrder || !own) return this.givenOrder ?? 'dmy';
    const proven =
      own.proven.size > 0 ? own.proven : new Set([...this.evidence.values()].flatMap((each) => [...each.proven]));
    const [order] = proven;
    if (order && proven.size === 1) return order;
    const problem =
      own.proven.size > 1
        ? 'some dates have the day first and some the month'
        : `"${own.example}" could have the day or the month first`;
    throw new UserError(`${name}: ${problem}; say which with --date-order dmy or --date-order mdy`);
  }

  /** Throws if any file's dates are unsettled. */
  checkOrders(): void {
    for (const name of this.evidence.keys()) this.orderFor(name);
  }

  private async lookAt(entry: Entry): Promise<void> {
    for await (const content of readEntry(entry, this.options)) {
      if (content.kind === 'stations') this.directory.add(content.stations);
      if (content.kind === 'ebikeTypes') this.ebikeTypes = content.ids;
      if (content.kind === 'about' || content.kind === 'reply') {
        this.about = { ...(content.kind === 'about' ? content.about : content.reply.about), ...this.about };
      }
      const rows = looseRowsOf(content);
      if (content.kind === 'rows' && content.layout.kind === 'stations') {
        this.directory.add(stationsIn(rows));
      } else if (rows.length > 0) {
        this.foundObservations = true;
        if (this.places.length < 1000)
          this.places.push(...stationsIn(rows.slice(0, 1000)).filter(({ location }) => location));
        if (this.givenOrder || !this.weighDates(entry.name, rows)) return;
      }
    }
  }

  /** Returns whether the rest of the file needs weighing too. */
  private weighDates(name: string, rows: TableReading[]): boolean {
    for (const time of new Set(rows.map((row) => row.time))) {
      const orders = possibleOrders(time);
      if (!orders?.[0]) continue;
      const evidence = this.evidence.get(name) ?? { proven: new Set() };
      if (orders.length === 1) evidence.proven.add(orders[0]);
      else evidence.example ??= time;
      this.evidence.set(name, evidence);
    }
    return rows.some(({ time }) => typeof time === 'string' && /^\s*\d\d?[/-]\d/.test(time));
  }
}

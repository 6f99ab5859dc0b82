import { at } from '@/lib/arrays';
import { UserError } from '@/lib/errors';
import type { GeoPoint } from '@/lib/geo/point';
import type { Table } from '@/lib/table';
import { TimeZone } from '@/lib/time/zone';
import { plural } from '@/lib/values';
import type { Station } from '@/store/stations/stations';
import { joinStations } from '@/store/trips/join';
import { DateOrders } from '../files/date-orders';
import type { ImportRequest } from '../files/request';
import { saysUtc } from '../files/roles/column-names';
import { labelOf } from '../files/roles/profile';
import type { RowBatch, SourceTable } from '../files/source-table';
import type { LoadContext, TableLoader } from '../files/table-loader';
import { firstCells } from './cells';
import { TripDates } from './date-order';
import { DayBuffers } from './day-buffers';
import { fieldsOf, findTripLayout, positionsOf, type TripLayout } from './layout';
import { ImportPlaces, pointReader } from './stations';
import { TripClock } from './times';
import { Labels, readTrips, Serials } from './trip-reader';

/** Small days share a write, since each is a transaction. */
const TRIPS_PER_WRITE = 50_000;
const PLACES_FOR_ZONE = 200;

export interface TripSurroundings {
  /** The stations of the system's earlier trips. */
  known: Station[];
  /** Those of the import's station lists; complete once the first pass is over. */
  listed(): Station[];
  /** Takes places from which to tell the time zone. It is called for every table of trips, also with none. */
  onPlaces(points: GeoPoint[]): void;
}

/** Takes an import's tables of trips. */
export class TripLoader implements TableLoader {
  readonly noun = 'trip';
  /** Every station that the trips name. */
  readonly stations = new Map<string, Station>();
  private readonly layouts = new WeakMap<SourceTable, TripLayout | UserError | undefined>();
  private readonly dates: TripDates;
  private readonly labels = new Labels();
  private readonly buffers = new DayBuffers();
  private places: ImportPlaces | undefined;
  private file = { name: '', serials: new Serials() };
  private writing: Promise<void> = Promise.resolve();

  constructor(
    private readonly request: Pick<ImportRequest, 'columns' | 'timesIn' | 'dateOrder'>,
    private readonly surroundings: TripSurroundings,
  ) {
    this.dates = new TripDates(new DateOrders(request.dateOrder));
  }

  claims(table: SourceTable): boolean {
    return this.layoutOf(table) !== undefined;
  }

  /** Which column gives each field, for a table that it claims. */
  columnsOf(table: SourceTable): Record<string, string> {
    const layout = this.readableLayoutOf(table);
    const unit = (field: string) =>
      field === 'duration' && layout.duration?.profile.share.number ? ` (${layout.duration.unit.name})` : '';
    return Object.fromEntries(fieldsOf(layout).map(([field, profile]) => [field, labelOf(profile) + unit(field)]));
  }

  async survey(table: SourceTable): Promise<void> {
    const { start, startTime, endTime } = this.readableLayoutOf(table);
    const pointAt = pointReader(start, firstCells(startTime.date));
    const rows = Array.from({ length: Math.min(PLACES_FOR_ZONE, table.sample.rowCount) }, (_, row) => row);
    this.surroundings.onPlaces(rows.flatMap((row) => pointAt(row) ?? []));

    const dated = [startTime, endTime].flatMap((each) => each?.date.position ?? []);
    const wantsMore = ({ columns }: RowBatch) =>
      this.dates.weigh(
        table.entry.name,
        dated.flatMap((position) => at(columns, position).values),
      );
    if (!wantsMore(table.sample)) return;
    for await (const batch of table.batches(dated)) if (!wantsMore(batch)) return;
  }

  async load(table: SourceTable, context: LoadContext): Promise<void> {
    const { name } = table.entry;
    const layout = this.readableLayoutOf(table);
    const order = this.dates.orderFor(name);
    const { date, clock: ofDay } = layout.startTime;
    const timesIn = this.request.timesIn ?? (saysUtc((ofDay ?? date).header) ? 'UTC' : context.zone.id);
    context.showColumns(name, this.columnsOf(table), timesIn);
    for (const note of layout.notes) context.tell(note);
    // One file may come as several tables, as JSON does when its records differ in their keys.
    if (this.file.name !== name) this.file = { name, serials: new Serials() };
    this.places ??= new ImportPlaces(this.surroundings.known, this.surroundings.listed());
    const { places, labels, buffers } = this;
    const clock = new TripClock(TimeZone.of(timesIn));
    const { wanted, uncoded } = positionsOf(layout);
    const parts = {
      file: name,
      layout,
      uncoded,
      order,
      clock,
      places,
      labels,
      buffers,
      serials: this.file.serials,
      context,
    };

    const period = { first: Number.POSITIVE_INFINITY, last: Number.NEGATIVE_INFINITY };
    try {
      for await (const batch of table.batches(wanted, uncoded)) {
        const { first, last } = readTrips(batch, parts);
        period.first = Math.min(period.first, first);
        period.last = Math.max(period.last, last);
        await this.flush(context, false);
      }
    } finally {
      // Also for a file that breaks off, as what was read of it is stored.
      this.closeTable(places.takeStations(), period, context);
    }
    if (clock.hasSkipped) {
      context.tell(
        `Some trips began at a time that the clocks skip in ${timesIn}, and are put an hour later. If the times are UTC, say --times-in UTC.`,
      );
    }
  }

  async finish(context: LoadContext): Promise<void> {
    await this.flush(context, true);
    await this.writing;
    const opened = context.tally.stored + context.tally.repeated > 0 && context.open();
    if (!opened) return;
    const { store, system } = opened;
    await store.trips.compact(system.id);
    const observed = store.stations.list(system.id);
    if (observed.length === 0) return;
    const { size } = joinStations([...this.stations.values()], observed);
    const left = this.stations.size - size;
    context.tell(
      `Joined ${plural(size, 'station')} of these trips to those whose bikes are counted; ${left} could not be.`,
    );
  }

  private layoutOf(table: SourceTable) {
    if (!this.layouts.has(table)) this.layouts.set(table, findTripLayout(table, this.request.columns));
    return this.layouts.get(table);
  }

  private readableLayoutOf(table: SourceTable): TripLayout {
    const layout = this.layoutOf(table) ?? new UserError('it holds no trips');
    if (layout instanceof UserError) throw layout;
    return layout;
  }

  private closeTable(stations: Station[], period: { first: number; last: number }, context: LoadContext): void {
    if (period.first > period.last) return;
    const { tally } = context;
    tally.first = Math.min(tally.first ?? period.first, period.first);
    tally.last = Math.max(tally.last ?? period.last, period.last);
    const opened = context.open();
    opened?.store.trips.stations.remember(opened.system.id, stations, period);
    for (const station of stations)
      if (!this.stations.get(station.id)?.location) this.stations.set(station.id, station);
  }

  private async flush(context: LoadContext, isLast: boolean): Promise<void> {
    let tables = new Map<number, Table>();
    let count = 0;
    for (const [day, buffer] of this.buffers.take(isLast)) {
      tables.set(day, buffer.toTable(day, this.places?.all ?? [], this.labels.all));
      count += buffer.count;
      if (count < TRIPS_PER_WRITE) continue;
      await this.write(tables, count, context);
      [tables, count] = [new Map(), 0];
    }
    if (count > 0) await this.write(tables, count, context);
  }

  /** Waits for the write before, not for this one, so that reading goes on meanwhile. */
  private async write(tables: Map<number, Table>, count: number, context: LoadContext): Promise<void> {
    await this.writing;
    const opened = context.open();
    const written =
      opened?.store.trips.write(opened.system, tables) ?? Promise.resolve({ created: count, replaced: 0 });
    this.writing = written.then(({ created, replaced }) => {
      context.tally.stored += created;
      context.tally.repeated += replaced;
    });
    // The failure is thrown at the next write; until then it must not count as unhandled.
    this.writing.catch(() => {});
  }
}

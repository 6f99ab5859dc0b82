import lookUpZone from '@photostructure/tz-lookup';
import { messageOf, UserError } from '@/lib/errors';
import type { GeoPoint } from '@/lib/geo/point';
import { valueAt } from '@/lib/table';
import { TimeZone } from '@/lib/time/zone';
import { middleOf } from '@/store/stations/stations';
import type { Fault } from '../../common/reading';
import type { DateOrder } from '../../common/times';
import type { About, FeedReply } from '../../feeds/adapter';
import type { VehicleTypes } from '../../feeds/vehicles';
import type { Clock } from '../clock';
import { DateOrders } from '../date-orders';
import type { Entry } from '../entry';
import { timeInName } from '../file-names';
import type { Input } from '../inputs';
import { type ReadOptions, readContents } from '../read-entry';
import { type Cells, cellsOf } from '../roles/cells';
import type { Hints } from '../roles/draft';
import { rolesOf } from '../roles/layout';
import { isUndated, type Layout } from '../roles/table-meaning';
import type { SourceTable } from '../source-table';
import type { StationDirectory } from '../station-directory';
import type { TableLoader } from '../table-loader';
import { unpack } from '../unpack';
import { StandIns } from './stand-ins';
import { listedIn, listLayoutOf, stationsIn, stationsOf } from './station-lists';
import { TableReadings } from './table-readings';

export interface SurveyOptions {
  dateOrder?: DateOrder;
  /** Whether `--times-in` was given, so that the zone of the times need not be worked out. */
  hasTimesIn?: boolean;
  /** They may be added after the survey is made, as they may need it. */
  loaders?: readonly TableLoader[];
}

/** Enough to tell the time zone by. */
const PLACES_KEPT = 1000;

/** Thousands of these may lie in one archive, and they say nothing that the survey needs. */
function isGbfsStatus({ head }: Entry): boolean {
  const text = head.toString('latin1');
  return /^\s*\{.*"stations".*"num_(bikes|vehicles)_available"/s.test(text) && !/"(lat|latitude)"/.test(text);
}

/**
 * A first pass over an import's files, before anything is written. It finds station lists wherever they lie, and settles
 * what the columns mean, whether 03/04 is in March or April, and whether times are UTC. Of most files it reads only the start.
 */
export class Survey {
  about: About = {};
  foundObservations = false;
  ebikeTypes: VehicleTypes | undefined;
  readonly places: { location?: GeoPoint }[] = [];
  readonly dates: DateOrders;
  private readonly readings: TableReadings;
  private readonly standIns = new StandIns();
  private likelyZone: string | undefined;

  constructor(
    private readonly directory: StationDirectory,
    private readonly options: ReadOptions,
    private readonly settings: SurveyOptions,
  ) {
    this.dates = new DateOrders(settings.dateOrder);
    this.readings = new TableReadings(directory, this.dates, () => this.hints, options.tell);
  }

  /** A file given as a station list. Whatever else it holds, only its stations are taken. */
  async readList(input: Input): Promise<void> {
    let count = 0;
    let firstFault: Fault | undefined;
    const fail = (_: string, error: unknown): never => {
      throw new UserError(`cannot read the station list ${input.name}: ${messageOf(error)}`);
    };
    try {
      for await (const entry of unpack(input, () => {}, fail)) {
        for await (const content of readContents(entry, this.options)) {
          if (content.kind === 'fault') firstFault ??= content.fault;
          if (content.kind === 'table')
            count += await this.takeList(content.table, listLayoutOf(content.table, this.hints));
          const stations =
            content.kind === 'stations'
              ? content.stations
              : content.kind === 'reply'
                ? stationsIn(content.reply.rows)
                : [];
          this.directory.add(stations);
          count += stations.length;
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

  addPlaces(stations: { location?: GeoPoint }[]): void {
    if (this.places.length < PLACES_KEPT)
      this.places.push(...stations.filter(({ location }) => location).slice(0, PLACES_KEPT));
  }

  /** What a table holds, and how to read it. Throws, naming the cause and the flag, if that is not clear. */
  readingOf(table: SourceTable, clock: Clock) {
    return this.readings.readingOf(table, clock);
  }

  /** Each field's columns, as far as they can be worked out. */
  rolesOf(table: SourceTable) {
    return rolesOf(table, this.hints);
  }

  /** Throws if any file's times could be read in two ways. For after the last `look`, when the city's zone is known. */
  checkTimes(clock: Clock): void {
    this.standIns.check();
    this.dates.check();
    this.readings.checkZones(clock);
  }

  private get zone(): string | undefined {
    const middle = () => middleOf([...this.directory.stations, ...this.places]);
    const lookUp = (point: GeoPoint | undefined) => point && lookUpZone(point.lat, point.lon);
    this.likelyZone ??= this.options.zone ?? lookUp(middle());
    return this.likelyZone;
  }

  private get hints(): Hints {
    return { overrides: this.options.overrides, zone: this.zone, isStation: (id) => this.directory.has(id) };
  }

  private async takeList(table: SourceTable, layout: Layout): Promise<number> {
    let count = 0;
    for (const note of layout.notes) this.options.tell(note);
    for await (const stations of listedIn(table, layout)) {
      this.directory.add(stations);
      count += stations.length;
    }
    return count;
  }

  private async lookAt(entry: Entry): Promise<void> {
    for await (const content of readContents(entry, this.options)) {
      if (content.kind === 'stations') this.directory.add(content.stations);
      if (content.kind === 'ebikeTypes') this.ebikeTypes = content.ids;
      if (content.kind === 'about') this.about = { ...content.about, ...this.about };
      if (content.kind === 'reply') {
        this.about = { ...content.reply.about, ...this.about };
        if (content.reply.rows.length === 0) continue;
        this.foundObservations = true;
        this.weighReplyTime(content.reply, entry);
        if (this.places.length < PLACES_KEPT) this.addPlaces(stationsIn(content.reply.rows.slice(0, PLACES_KEPT)));
        return;
      }
      if (content.kind === 'table' && !(await this.lookAtTable(content.table))) return;
    }
  }

  private weighReplyTime({ time, reported, rows }: FeedReply, entry: Entry): void {
    if (time !== undefined || entry.takenAt !== undefined || reported?.some(Boolean)) return;
    const named = timeInName(entry.name).time;
    if (named) this.dates.weigh(entry.name, [named]);
    else this.standIns.addUndated(entry, rows[0]?.station);
  }

  private weighStandIns({ entry }: SourceTable, layout: Layout, { fields }: Cells): void {
    const station = valueAt(fields.station, 0);
    if (isUndated(layout, entry)) this.standIns.addUndated(entry, station);
    if (!layout.wide && (layout.positions.has('station') || layout.positions.has('name'))) return;
    const counts = Array.from(fields.bicycles.codes.slice(0, 10), (code) => fields.bicycles.values[code]).join();
    this.standIns.addUnlabelled(entry, station, valueAt(fields.timestamp, 0), counts, layout.wide !== undefined);
  }

  /** Returns whether the rest of the file needs looking at too. */
  private async lookAtTable(table: SourceTable): Promise<boolean> {
    const loader = this.settings.loaders?.find((each) => each.claims(table));
    if (loader) {
      this.foundObservations = true;
      await loader.survey(table);
      return true;
    }
    const layout = this.readings.layoutOf(table);
    if (layout.kind === 'stations') {
      await this.takeList(table, layout);
      return true;
    }
    this.foundObservations ||= table.sample.rowCount > 0;
    let isFirst = true;
    let wantsZone = !this.settings.hasTimesIn;
    for await (const batch of table.batches(layout.used)) {
      const cells = cellsOf(table, layout, batch);
      if (isFirst && (cells.fields.lat || cells.fields.name)) {
        const stations = stationsOf(cells);
        this.addPlaces(stations);
        if (layout.positions.has('station') && !layout.mayBeName) this.directory.learn(stations);
      }
      if (isFirst && cells.rowCount > 0) this.weighStandIns(table, layout, cells);
      isFirst = false;
      const wantsDates = this.dates.weigh(table.entry.name, cells.fields.timestamp.values);
      wantsZone &&= this.readings.weighZone(
        table,
        layout,
        cells,
        this.zone === undefined ? undefined : TimeZone.of(this.zone),
      );
      if (!wantsDates && !wantsZone) return false;
    }
    return true;
  }
}

import { parsePoint } from '@/lib/geo/point';
import { valueAt } from '@/lib/table';
import { formatSpan, plural } from '@/lib/values';
import { joinPeriods } from '@/store/observations/change-periods';
import type { Period } from '@/store/observations/changes';
import type { StateField } from '@/store/observations/observation';
import { periodOf, rowCountOf, type Stretches, stationsOf } from '@/store/observations/stretches';
import type { Station } from '@/store/stations/stations';
import type { ObservationBatch } from '../observation-batch';
import type { LoadContext } from '../table-loader';
import type { CarryLimits } from './carry';
import { carryForward } from './carry-days';
import { DayWriter } from './day-writer';
import { type History, Rhythm } from './rhythm';
import type { SortedDay } from './staged-day';
import { Staging } from './staging';

/** The largest system in the world has about half as many. */
const MAX_STATIONS = 20_000;
/** The share of intervals beyond the gap limit at which the figures suffer. */
const SPARSE = 0.1;

export interface SinkSettings extends CarryLimits {
  /** From `--changes` or `--snapshots`. */
  history: History | undefined;
  gapLimit: number;
  /** The system's change-only history so far. */
  known: Period[];
  signal: AbortSignal | undefined;
}

/** Where an import's observations go: into days, to the store, and for change-only history on into carried rows. */
export class ObservationSink {
  readonly stations = new Map<string, Station>();
  private readonly staging: Staging;
  private readonly rhythm: Rhythm;
  private writer: DayWriter | undefined;
  private contradicted = 0;

  constructor(
    private readonly context: LoadContext,
    private readonly settings: SinkSettings,
  ) {
    this.staging = new Staging(context.range);
    this.rhythm = new Rhythm(settings.gapLimit);
  }

  /** `stated` is what the batch's source is known to be. Its rows with faults are the caller's to report. */
  async add(batch: ObservationBatch, stated?: History): Promise<void> {
    if (stated) this.rhythm.state(batch.columns.timestamp?.values ?? [], stated);
    this.context.tally.outside += this.staging.add(batch);
    for (const day of this.staging.takeReady()) await this.write(day);
  }

  /** Stops writing, after a failure. */
  async abandon(): Promise<void> {
    await this.writer?.abandon();
  }

  async finish(onProgress: (fraction: number) => void): Promise<{ history: History; carried: number }> {
    for (const day of this.staging.takeAll()) await this.write(day);
    await this.writer?.finish();
    if (this.rhythm.rows === 0) return { history: 'snapshots', carried: 0 };
    const { history: given, known, maxSilence } = this.settings;
    const isBesideKnown = (period: Period) => joinPeriods([...known, period], maxSilence).length <= known.length;
    const { changes, snapshots } = this.rhythm.judge(maxSilence, given, isBesideKnown);
    this.tellOfHistory(changes.length > 0, snapshots.length > 0);
    this.tellOfStations();

    const history = changes.length > 0 ? 'changes' : 'snapshots';
    const opened = this.context.open();
    if (!opened) return { history, carried: 0 };
    const { store, system } = opened;
    const touched = [...changes, ...snapshots];
    const overruled = given === 'snapshots' ? snapshots : [];
    const carried = await carryForward(store, system, {
      touched,
      changes,
      overruled,
      limits: this.settings,
      onProgress,
    });
    await store.observations.compact(system.id);
    return { history, carried };
  }

  private async write({ stretches, repeated, contradicted }: SortedDay): Promise<void> {
    const { tally } = this.context;
    const { first, last } = periodOf(stretches);
    tally.first = Math.min(tally.first ?? first, first);
    tally.last = Math.max(tally.last ?? last, last);
    this.contradicted += contradicted;
    this.rhythm.watch(stretches);
    const learnt = this.learnStations(stretches);
    const opened = this.context.open();
    if (!opened) {
      tally.stored += rowCountOf(stretches) + repeated;
      return;
    }
    tally.repeated += repeated;
    if (learnt.length > 0) opened.store.stations.remember(opened.system.id, learnt);
    this.writer ??= new DayWriter(opened.store, opened.system, tally, this.settings.signal);
    await this.writer.add(stretches);
  }

  /** The stations that are new to this import, or have gained a name or a place. */
  private learnStations(stretches: Stretches): Station[] {
    const { columns, states } = stretches;
    return [...stationsOf(stretches)].flatMap(([id, { from, to }]) => {
      const seen = this.stations.get(id);
      const latest = (field: StateField) => {
        const column = columns.get(field);
        const state = column && states.subarray(from, to).findLast((each) => column.codes[each] !== 0);
        return column && state !== undefined ? valueAt(column, state) : undefined;
      };
      const isKnown = (field: 'name' | 'location') => seen?.[field] !== undefined || latest(field) === undefined;
      if (seen && isKnown('name') && isKnown('location')) return [];
      const [name, location, capacity] = [latest('name'), latest('location'), latest('capacity')];
      const station = {
        id,
        name: name === undefined ? seen?.name : String(name),
        location: location === undefined ? seen?.location : parsePoint(location),
        capacity: capacity === undefined ? seen?.capacity : Number(capacity),
      };
      this.stations.set(id, station);
      return station;
    });
  }

  private tellOfHistory(hasChanges: boolean, hasSnapshots: boolean): void {
    const { history, gapLimit, maxSilence, maxHold } = this.settings;
    const { intervals, overLimit } = this.rhythm;
    if (hasChanges) {
      const which = hasSnapshots ? 'Some of these days have' : 'This history has';
      this.context.tell(
        `${which} a row only when a station changes, so each state is carried forward a minute at a time: for up to ${formatSpan(maxHold)} (--max-hold), and not across a silence of the whole system of over ${formatSpan(maxSilence)} (--max-silence).${history ? '' : ' --snapshots overrules this.'}`,
      );
    } else if (overLimit > 0 && overLimit >= SPARSE * intervals) {
      const lost = overLimit === intervals ? 'nothing is observed' : 'that time is not observed';
      this.context.tell(
        `${overLimit.toLocaleString('en')} of ${plural(intervals, 'interval')} between a station's rows exceed the ${Math.round(gapLimit / 60_000)}-minute gap limit, so ${lost}: it counts as neither empty nor full. Raise the limit with --gap-limit; or, if there is a row only when a station changes, import again with --changes.`,
      );
    }
  }

  private tellOfStations(): void {
    const { tell } = this.context;
    const { size } = this.stations;
    const hint = 'Check the columns above; --column station=<header> and --column timestamp=<header> name others.';
    const contradicted = this.contradicted + (this.writer?.contradicted ?? 0);
    if (contradicted > 0)
      tell(
        `${plural(contradicted, 'row')} replaced another of the same station and second that had different counts. ${hint}`,
      );
    if (size > MAX_STATIONS || (size >= 100 && size > 0.9 * this.rhythm.rows && this.rhythm.momentCount > 0.5 * size))
      tell(`${plural(size, 'station')} in ${plural(this.rhythm.rows, 'row')} is hard to believe. ${hint}`);
  }
}

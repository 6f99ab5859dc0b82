import { at, obtain } from '@/lib/arrays';
import { UserError } from '@/lib/errors';
import { valueAt } from '@/lib/table';
import type { TimeZone } from '@/lib/time/zone';
import { looseNumber } from '../../common/reading';
import { timeShape } from '../../common/times';
import { type Clock, SkippedTime } from '../clock';
import type { DateOrders } from '../date-orders';
import { timeInName } from '../file-names';
import type { ObservationReading } from '../observation-batch';
import { type Cells, cellsOf } from '../roles/cells';
import { convertCells } from '../roles/convert';
import type { Hints } from '../roles/draft';
import { chooseLayout } from '../roles/layout';
import { hasFileTime, isUndated, type Layout } from '../roles/table-meaning';
import type { RowBatch, SourceTable } from '../source-table';
import type { StationDirectory } from '../station-directory';
import { springProblem, ZoneEvidence } from './zone-evidence';

/** More times than this in the hour that spring skips are no stations' clocks that changed late. */
const STRAY_TIMES = 3;

const shapeOf = (value: unknown) => timeShape(value) ?? (Number.isNaN(looseNumber(value)) ? 'text' : 'number');

/** What tables share that are laid out alike: their headers, or else the shapes of their cells. */
function signatureOf({ headers, sample, entry }: SourceTable, hasHeaders = headers.some(Boolean)): string {
  const names = hasHeaders ? headers : sample.columns.map((column) => shapeOf(valueAt(column, 0)));
  return JSON.stringify([names, Object.values(timeInName(entry.name)).map(Boolean), hasFileTime(entry)]);
}

/** Files that were joined end to end may have their columns in different orders. */
function checkHeaderStays({ headers, entry }: SourceTable, { positions, wide }: Layout, batch: RowBatch): void {
  for (const position of wide ? [] : (positions.get('bicycles') ?? [])) {
    const { values, codes } = at(batch.columns, position);
    const isOtherHeader = (value: unknown) =>
      typeof value === 'string' && value !== '' && value !== headers[position] && headers.includes(value);
    const row = values.some(isOtherHeader) ? codes.indexOf(values.findIndex(isOtherHeader)) : -1;
    if (row >= 0)
      throw new UserError(
        `${entry.name} has its columns in another order from line ${batch.lineOf(row)} on; split it there into two files`,
      );
  }
}

/** What each table of an import means. Tables that are laid out alike are read alike, as the first of them showed. */
export class TableReadings {
  private readonly layouts = new Map<string, Layout>();
  private readonly evidence = new Map<string, ZoneEvidence>();
  private readonly verdicts = new Map<ZoneEvidence, ReturnType<ZoneEvidence['verdict']>>();
  private badCoordinates: string | undefined;

  constructor(
    private readonly directory: StationDirectory,
    private readonly dates: DateOrders,
    private readonly hints: () => Hints,
    private readonly tell: (note: string) => void,
  ) {}

  layoutOf(table: SourceTable): Layout {
    const signature = signatureOf(table);
    const layout = this.layouts.get(signature) ?? chooseLayout(table, this.hints());
    // Which row of a wide table is a sum is each file's own affair, and two rows show little.
    const isTelling =
      layout.wide?.across !== 'timestamp' && layout.wide?.across !== 'hour' && table.sample.rowCount > 2;
    if (layout.kind === 'observations' && isTelling && !this.layouts.has(signature)) {
      this.layouts.set(signature, layout);
      // A file that was split has its header only in the first part.
      const note = `Files with no header are read with that of ${table.entry.name}.`;
      obtain(this.layouts, signatureOf(table, false), () => ({ ...layout, notes: [...layout.notes, note] }));
    }
    return layout;
  }

  /** Takes what these rows show of their times' zone. Returns whether more rows would help, if the city is in `zone`. */
  weighZone(table: SourceTable, layout: Layout, cells: Cells, zone: TimeZone | undefined): boolean {
    if (layout.isUtc) return false;
    const label = layout.columns.timestamp ?? layout.columns.hour ?? layout.columns.date ?? 'the table';
    const evidence = obtain(
      this.evidence,
      this.zoneKey(layout),
      () => new ZoneEvidence(table.entry.name, label, layout.isReportTime),
    );
    const order = this.dates.orderSoFar(table.entry.name);
    return (
      order !== undefined &&
      evidence.add(cells, order, table.entry.takenAt) &&
      zone !== undefined &&
      evidence.wantsMore(zone)
    );
  }

  /** Throws if the zone of any table's times is in doubt. */
  checkZones(clock: Clock): void {
    for (const evidence of this.evidence.values()) this.verdictOn(evidence, clock);
  }

  readingOf(table: SourceTable, clock: Clock): ObservationReading | { kind: 'stations' } {
    const layout = this.layoutOf(table);
    if (layout.kind === 'stations') return { kind: 'stations' };
    const { name } = table.entry;
    const verdict = this.verdictOn(this.evidence.get(this.zoneKey(layout)), clock);
    const spelling = { order: this.dates.orderFor(name), isUtc: layout.isUtc || verdict?.isUtc === true };
    if (isUndated(layout, table.entry))
      this.tell('Some files have no time in them or in their names, so they are dated by when they were last changed.');
    for (const note of [...layout.notes, verdict?.note ?? []].flat()) this.tell(note);
    let batches = 0;
    return {
      kind: 'observations',
      columns: layout.columns,
      timesIn: clock.zoneFor(spelling.isUtc).id,
      used: layout.used,
      history: layout.archive?.history,
      convert: (batch) => {
        checkHeaderStays(table, layout, batch);
        const cells = cellsOf(table, layout, batch);
        const reports = layout.otherTime?.isReport ? cells.otherTime : undefined;
        return convertCells(cells, {
          findStation: (key) => this.directory.find(key, layout.mayBeName),
          readTimes: (stations) => {
            const times = clock.ofColumn(
              { times: cells.fields.timestamp, stations, reports, isStart: batches++ === 0 },
              spelling,
            );
            // The survey does not read a large file to its end.
            if (
              !clock.statedZone &&
              !layout.isReportTime &&
              times.values.filter((each) => each instanceof SkippedTime).length > STRAY_TIMES
            )
              throw new UserError(
                `${name}: ${springProblem(clock.localZone)}. Rows that were stored before this have the wrong times.`,
              );
            return times;
          },
          onBadCoordinates: (line) => {
            this.badCoordinates ??= `Coordinates that cannot be read, as at ${name} line ${line}, are left out; the counts are kept.`;
            this.tell(this.badCoordinates);
          },
        });
      },
    };
  }

  private zoneKey({ columns, wide }: Layout): string {
    return JSON.stringify(wide ? [wide.across, columns.timestamp, columns.hour] : columns);
  }

  private verdictOn(evidence: ZoneEvidence | undefined, { statedZone, localZone }: Clock) {
    return evidence && !statedZone ? obtain(this.verdicts, evidence, () => evidence.verdict(localZone)) : undefined;
  }
}

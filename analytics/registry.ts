import { UserError } from '@/lib/errors';
import type { JsonObject } from '@/lib/json';
import { plural } from '@/lib/values';
import { Outbox } from '@/store/backends/outbox';
import type { Store } from '@/store/store';
import type { System } from '@/store/systems/systems';
import { arrange, arrangeBatches } from './arrange';
import { arrangement } from './parameters';
import type { Column, Row, Table } from './report';
import { availability } from './reports/availability';
import { centre } from './reports/centre';
import { compare } from './reports/compare';
import { coverage } from './reports/coverage';
import { districts } from './reports/districts';
import { episodes } from './reports/episodes';
import { fill } from './reports/fill';
import { flows } from './reports/flows';
import { forecast } from './reports/forecast';
import { forecastAccuracy } from './reports/forecast-accuracy';
import { frames } from './reports/frames';
import { gaps } from './reports/gaps';
import { lostDemand } from './reports/lost-demand';
import { moves } from './reports/moves';
import { neighbours } from './reports/neighbours';
import { observations } from './reports/observations';
import { outages } from './reports/outages';
import { quality } from './reports/quality';
import { rings } from './reports/rings';
import { search } from './reports/search';
import { serviceLevel } from './reports/service-level';
import { stationTypes } from './reports/station-types';
import { stations } from './reports/stations';
import { trips } from './reports/trips';
import { typicalWeek } from './reports/typical-week';
import { vans } from './reports/vans';
import { Scope } from './scope';

export const REPORTS = {
  fill,
  observations,
  stations,
  rings,
  frames,
  'typical-week': typicalWeek,
  neighbours,
  search,
  coverage,
  outages,
  episodes,
  'service-level': serviceLevel,
  flows,
  trips,
  vans,
  types: stationTypes,
  availability,
  quality,
  gaps,
  forecast,
  'forecast-accuracy': forecastAccuracy,
  'lost-demand': lostDemand,
  moves,
  centre,
  districts,
  compare,
};

/** A report of any kind, as the code that runs and writes them sees it. */
interface AnyReport {
  summary: string;
  parameters: (typeof fill)['parameters'];
  read(input: unknown): { scope: Scope['parameters']; own: unknown };
  run(scope: Scope, own: unknown): Promise<Omit<Table, 'columns'> & { columns: Column[] }>;
}

export const REPORTS_BY_NAME = new Map<string, AnyReport>(Object.entries(REPORTS));

export const unknownReport = (name: string) =>
  new UserError(`unknown report "${name}" (known reports: ${[...REPORTS_BY_NAME.keys()].join(', ')})`, 404);

/** A report that has been run. Its rows can be read once. */
export interface Answer {
  report: string;
  system: System;
  columns: Column[];
  batches: Iterable<Row[]> | AsyncIterable<Row[]>;
  /** The number of rows before `limit`, unless they are streamed. */
  total?: number;
  notes: string[];
  facts: unknown;
  geometryOf?: Table['geometryOf'];
  /** The aggregations that it asked of the observations, complete once its rows have been read. */
  searches: JsonObject[];
}

/** Runs a report with its parameters as the user typed them. */
export async function runReport(
  store: Store,
  systemId: string,
  name: string,
  input: unknown,
  signal?: AbortSignal,
): Promise<Answer> {
  const report = REPORTS_BY_NAME.get(name);
  if (!report) throw unknownReport(name);
  const system = store.systems.get(systemId);
  const parameters = report.read(input);
  const scope = await Scope.open(store, system, parameters.scope, signal);
  if (system.simulated) scope.notes.push('This is simulated data.');
  const waiting = store.backend.isRemote ? (await new Outbox(store).waiting(system.id)).length : 0;
  if (waiting > 0) scope.notes.push(`Left out: ${plural(waiting, 'poll')} that the cluster has not yet taken.`);
  const { columns, rows, facts, geometryOf, isArrangeable } = await report.run(scope, parameters.own);
  const answer = { report: name, system, columns, notes: scope.notes, facts, geometryOf, searches: scope.searches };
  const wanted = arrangement.parse(input);
  if (Array.isArray(rows)) {
    const arranged = arrange(rows, columns, wanted);
    return { ...answer, batches: [arranged.rows], total: arranged.total };
  }
  const unfit = Object.entries(wanted).find(([, value]) => value !== undefined);
  if (unfit && isArrangeable) {
    const arranged = await arrangeBatches(rows, columns, wanted);
    return { ...answer, batches: [arranged.rows], total: arranged.total };
  }
  if (unfit) throw new UserError(`${unfit[0]}: "${name}" is streamed, so its rows cannot be sorted or cut`);
  return { ...answer, batches: rows };
}

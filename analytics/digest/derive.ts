import { obtain } from '@/lib/arrays';
import { calendarRounding } from '@/lib/time/rounding';
import { TimeZone } from '@/lib/time/zone';
import type { Observation } from '@/store/observations/observation';
import type { TimeRange } from '@/store/observations/observations';
import type { Store } from '@/store/store';
import type { System } from '@/store/systems/systems';
import { type Digest, FILL_UNITS, KINDS, type Kind, SMALL_MOVE } from './digest';
import { appendSpan } from './spans';

const isUsable = ({ installed, bicycles, locks }: Observation) => installed && (bicycles > 0 || locks !== 0);

/** Adds to the last record if it is of this hour, and otherwise starts one. */
function tally(records: number[], hour: number, ...amounts: number[]): void {
  const first = records.length - amounts.length;
  if (first < 1 || records[first - 1] !== hour) records.push(hour, ...amounts);
  else for (let i = 0; i < amounts.length; i++) records[first + i] = (records[first + i] ?? 0) + (amounts[i] ?? 0);
}

/** Takes one station's observations in order, and keeps what falls within a window. docs/metrics.md has the rules. */
class StationDigester {
  readonly records: Record<Kind, number[]> = {
    observed: [],
    empty: [],
    full: [],
    chances: [],
    fills: [],
    moves: [],
    jumps: [],
  };
  private previous: Observation | undefined;
  private hour = { start: 0, end: 0 };

  constructor(
    private readonly gapLimit: number,
    private readonly window: Required<TimeRange>,
    private readonly hourAround: (instant: number) => { start: number; end: number },
  ) {}

  add(next: Observation): void {
    const { previous, records } = this;
    const { timestamp, bicycles, locks, renting, returning } = next;
    this.previous = next;
    const held =
      previous && isUsable(previous) && timestamp - previous.timestamp <= this.gapLimit ? previous : undefined;
    if (held) this.hold(held, timestamp);
    if (timestamp < this.window.from || timestamp >= this.window.to || !isUsable(next)) return;

    if (timestamp >= this.hour.end) this.hour = this.hourAround(timestamp);
    // Where a local hour straddles the start of the window, its record starts with the window.
    const hour = Math.max(this.window.from, this.hour.start);
    tally(
      records.chances,
      hour,
      1,
      Number(renting && bicycles > 0),
      Number(locks !== undefined),
      Number(returning && (locks ?? 0) > 0),
    );
    if (locks !== undefined) tally(records.fills, hour, 1, Math.round((bicycles / (bicycles + locks)) * FILL_UNITS));
    const change = held ? bicycles - held.bicycles : 0;
    if (change === 0) return;
    if (Math.abs(change) <= SMALL_MOVE) tally(records.moves, hour, Math.max(0, -change), Math.max(0, change));
    else records.jumps.push(hour, Math.max(0, -change), Math.max(0, change));
  }

  private hold({ timestamp, bicycles, locks, renting, returning }: Observation, until: number): void {
    const start = Math.max(timestamp, this.window.from);
    const end = Math.min(until, this.window.to);
    appendSpan(this.records.observed, start, end);
    if (renting && bicycles === 0) appendSpan(this.records.empty, start, end);
    if (returning && locks === 0) appendSpan(this.records.full, start, end);
  }
}

/** Digests a window from the observations in it, and those within one gap limit on either side. */
export async function derive(
  store: Store,
  system: System,
  window: Required<TimeRange>,
  signal?: AbortSignal,
): Promise<Digest> {
  const { floor, next } = calendarRounding('hour', TimeZone.of(system.timezone));
  const hours: { start: number; end: number }[] = [];
  const hourAround = (instant: number) => {
    const known = hours.find(({ start, end }) => start <= instant && instant < end);
    const hour = known ?? { start: floor(instant), end: next(floor(instant)) };
    if (!known) hours.push(hour);
    return hour;
  };
  const digesters = new Map<string, StationDigester>();
  const start = () => new StationDigester(system.gapLimit, window, hourAround);
  const pages = store.observations.read(system.id, {
    from: window.from - system.gapLimit,
    to: window.to + system.gapLimit,
    order: 'station',
    fields: ['station', 'timestamp', 'bicycles', 'locks', 'installed', 'renting', 'returning'],
    signal,
  });
  for await (const page of pages)
    for (const observation of page) obtain(digesters, observation.station, start).add(observation);

  const recordsOf = (kind: Kind) => [...digesters].map(([station, { records }]) => [station, records[kind]] as const);
  return new Map(KINDS.map((kind) => [kind, new Map(recordsOf(kind).filter(([, records]) => records.length > 0))]));
}

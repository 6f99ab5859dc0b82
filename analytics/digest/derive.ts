import { obtain } from '@/engine/arrays';
import { calendarRounding } from '@/engine/time/rounding';
import { TimeZone } from '@/engine/time/zone';
import type { Observation } from '@/store/observation';
import type { TimeRange } from '@/store/observations';
import type { Store } from '@/store/store';
import type { System } from '@/store/systems';
import { type Digest, FILL_UNITS, type HourKind, type Kind, recordsOf, SMALL_MOVE } from './digest';
import { appendSpan } from './spans';

const isUsable = ({ installed, bicycles, locks }: Observation) => installed && (bicycles > 0 || locks !== 0);

/** Takes each station's observations in order, and keeps what falls within a window. docs/metrics.md has the rules. */
class Digester {
  readonly digest: Digest = new Map();
  private readonly previous = new Map<string, Observation>();
  private readonly hours = new Map<number, number>();
  private readonly rounding;

  constructor(
    private readonly system: System,
    private readonly window: Required<TimeRange>,
  ) {
    this.rounding = calendarRounding('hour', TimeZone.of(system.timezone));
  }

  add(next: Observation): void {
    const earlier = this.previous.get(next.station);
    this.previous.set(next.station, next);
    const held =
      earlier && isUsable(earlier) && next.timestamp - earlier.timestamp <= this.system.gapLimit ? earlier : undefined;
    if (held) this.hold(held, next.timestamp);
    if (next.timestamp < this.window.from || next.timestamp >= this.window.to || !isUsable(next)) return;

    const { station, bicycles, locks, renting, returning } = next;
    // Where a local hour straddles the start of the window, its record starts with the window.
    const hour = obtain(this.hours, next.timestamp, () =>
      Math.max(this.window.from, this.rounding.floor(next.timestamp)),
    );
    this.tally('chances', station, hour, [
      1,
      Number(renting && bicycles > 0),
      Number(locks !== undefined),
      Number(returning && (locks ?? 0) > 0),
    ]);
    if (locks !== undefined)
      this.tally('fills', station, hour, [1, Math.round((bicycles / (bicycles + locks)) * FILL_UNITS)]);
    const change = held ? bicycles - held.bicycles : 0;
    if (change === 0) return;
    const move = [Math.max(0, -change), Math.max(0, change)];
    if (Math.abs(change) <= SMALL_MOVE) this.tally('moves', station, hour, move);
    else this.list('jumps', station).push(hour, ...move);
  }

  private hold({ station, timestamp, bicycles, locks, renting, returning }: Observation, until: number): void {
    const [start, end] = [Math.max(timestamp, this.window.from), Math.min(until, this.window.to)];
    if (end <= start) return;
    appendSpan(this.list('observed', station), start, end);
    if (renting && bicycles === 0) appendSpan(this.list('empty', station), start, end);
    if (returning && locks === 0) appendSpan(this.list('full', station), start, end);
  }

  private tally(kind: HourKind, station: string, hour: number, amounts: number[]): void {
    const list = this.list(kind, station);
    const first = list.length - amounts.length;
    if (list[first - 1] !== hour) list.push(hour, ...amounts);
    else for (let i = 0; i < amounts.length; i++) list[first + i] = (list[first + i] ?? 0) + (amounts[i] ?? 0);
  }

  private list(kind: Kind, station: string): number[] {
    return obtain(recordsOf(this.digest, kind), station, () => []);
  }
}

/** Digests a window from the observations in it, and those within one gap limit on either side. */
export async function derive(
  store: Store,
  system: System,
  window: Required<TimeRange>,
  signal?: AbortSignal,
): Promise<Digest> {
  const digester = new Digester(system, window);
  const pages = store.observations.read(system.id, {
    from: window.from - system.gapLimit,
    to: window.to + system.gapLimit,
    order: 'station',
    fields: ['station', 'timestamp', 'bicycles', 'locks', 'installed', 'renting', 'returning'],
    signal,
  });
  for await (const page of pages) for (const observation of page) digester.add(observation);
  return digester.digest;
}

import { at } from '@/lib/arrays';
import type { GeoPoint } from '@/lib/geo/point';
import { seededRandom } from '@/lib/random';
import { HOUR, MINUTE } from '@/lib/time/duration';
import { isoWeekday } from '@/lib/time/wall-time';
import { TimeZone } from '@/lib/time/zone';
import type { Observation } from '@/store/observations/observation';

export interface CityPlan {
  stations: number;
  centre: GeoPoint;
  timezone: string;
  seed: number;
  /** Bikes taken from or left at a station in a minute, on average, beyond what the tide needs. */
  bustle: number;
}

interface Rack {
  id: string;
  name: string;
  location: GeoPoint;
  capacity: number;
  /** From 1 in the centre, which fills by day, to -0.5 in the suburbs, which drain. */
  pull: number;
  restingFill: number;
  bicycles: number;
}

const FIRST_WORDS = [
  'Alder',
  'Birch',
  'Canal',
  'Castle',
  'Chapel',
  'Elm',
  'Ferry',
  'Foundry',
  'Harbour',
  'Heron',
  'Linden',
  'Market',
  'Meadow',
  'Mill',
  'Orchard',
  'Quarry',
  'River',
  'Tannery',
  'Theatre',
  'Willow',
];
const SECOND_WORDS = [
  'Square',
  'Street',
  'Bridge',
  'Park',
  'Gate',
  'Quay',
  'Lane',
  'Hill',
  'Cross',
  'Yard',
  'Green',
  'Terrace',
  'Wharf',
];

const METRES_PER_DEGREE = 111_195;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

const rise = (hour: number, middle: number, width: number) => 1 / (1 + Math.exp((middle - hour) / width));

/** A made-up city with a commuter tide: on weekdays bikes ride to the centre at eight and home at half past four. */
export class SimulatedCity {
  private readonly random: () => number;
  private readonly racks: Rack[];
  private readonly zone: TimeZone;

  constructor(private readonly plan: CityPlan) {
    this.random = seededRandom(plan.seed);
    this.zone = TimeZone.of(plan.timezone);
    this.racks = Array.from({ length: plan.stations }, (_, n) => this.buildRack(n));
  }

  /** Every station at every step from `from` up to `to`, a moment at a time. */
  *run(from: number, to: number, step: number): Generator<Observation[]> {
    for (let timestamp = from; timestamp < to; timestamp += step) {
      for (let minute = timestamp - step + MINUTE; minute <= timestamp; minute += MINUTE) this.advance(minute);
      yield this.racks.map(({ id, name, location, capacity, bicycles }) => ({
        timestamp,
        station: id,
        name,
        location,
        bicycles,
        locks: capacity - bicycles,
        capacity,
        installed: true,
        renting: true,
        returning: true,
      }));
    }
  }

  private buildRack(n: number): Rack {
    const { centre, stations } = this.plan;
    const metres = 90 + 3000 * ((n + this.random()) / stations) ** 0.95;
    const angle = n * GOLDEN_ANGLE + this.random() * 0.6;
    const degrees = (part: number) => Math.round(((metres * part) / METRES_PER_DEGREE) * 1e6) / 1e6;
    const capacity = 12 + 3 * Math.floor(this.random() * 8);
    const pull = (1.5 * rise(-metres, -650, 120) - 0.5) * (0.3 + this.random() * 1.3);
    const restingFill = 0.42 - pull * 0.2 + (this.random() - 0.5) * 0.55;
    const round = Math.floor(n / (FIRST_WORDS.length * SECOND_WORDS.length));
    const words = [at(FIRST_WORDS, (n * 7) % FIRST_WORDS.length), at(SECOND_WORDS, n % SECOND_WORDS.length)];
    return {
      id: String(n + 1),
      name: [...words, ...(round > 0 ? [round + 1] : [])].join(' '),
      location: {
        lat: centre.lat + degrees(Math.sin(angle)),
        lon: centre.lon + degrees(Math.cos(angle) / Math.cos((centre.lat * Math.PI) / 180)),
      },
      capacity,
      pull,
      restingFill,
      bicycles: Math.round(capacity * Math.min(1, Math.max(0, restingFill))),
    };
  }

  private advance(instant: number): void {
    const wall = this.zone.wallTime(instant);
    const hour = (wall / HOUR) % 24;
    const tide =
      isoWeekday(wall) <= 5
        ? rise(hour, 7.8, 0.5) - rise(hour, 16.5, 0.9)
        : 0.35 * (rise(hour, 12, 1) - rise(hour, 19, 1.2));
    const awake = 0.1 + 1.25 * (rise(hour, 6.3, 0.5) - rise(hour, 22.5, 0.8));
    for (const rack of this.racks) {
      const shortfall = (rack.restingFill + 0.5 * tide * rack.pull) * rack.capacity - rack.bicycles;
      if (this.random() >= awake * (this.plan.bustle + Math.min(0.15, 0.008 * Math.abs(shortfall)))) continue;
      const change = this.random() < rise(shortfall, 0, 4) ? 1 : -1;
      rack.bicycles = Math.min(rack.capacity, Math.max(0, rack.bicycles + change));
    }
  }
}

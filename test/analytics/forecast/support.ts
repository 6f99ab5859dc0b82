import { seededRandom } from '@/lib/random';
import { seen } from '../../support/store';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const iso = (instant) => new Date(instant).toISOString();

const osloHour = new Intl.DateTimeFormat('en-GB', { timeZone: 'Europe/Oslo', hour: 'numeric' });

/**
 * A simulated town, polled every 20 minutes. Riders leave the racks `home0`, `home1`… between 07:00 and 09:00 on Oslo's
 * clock and fill `work0`, `work1`…, and come back between 16:00 and 18:00. Each rack has 20 docks.
 */
export function commuterTown({ start, days, pairs = 4, seed = 1 }) {
  const random = seededRandom(seed);
  const racks = Array.from({ length: 2 * pairs }, (_, i) => ({
    id: `${i % 2 ? 'work' : 'home'}${i >> 1}`,
    way: i % 2 ? 1 : -1,
    bikes: i % 2 ? 3 : 17,
  }));
  const observations = [];
  for (let time = start; time < start + days * DAY; time += 20 * MINUTE) {
    const hour = Number(osloHour.format(time));
    const tide = hour === 7 || hour === 8 ? 1 : hour === 16 || hour === 17 ? -1 : 0;
    for (const rack of racks) {
      observations.push(seen(rack.id, time, rack.bikes, 20 - rack.bikes));
      for (let minute = 0; minute < 20; minute++) {
        const comes = random() < (tide * rack.way > 0 ? 0.16 : 0.005);
        const goes = random() < (tide * rack.way < 0 ? 0.16 : 0.005);
        rack.bikes = Math.max(0, Math.min(20, rack.bikes + Number(comes) - Number(goes)));
      }
    }
  }
  return observations;
}

export const byStation = (rows) => Object.fromEntries(rows.map((row) => [row.station, row]));
export const sumOf = (rows, name) => rows.reduce((sum, row) => sum + row[name], 0);

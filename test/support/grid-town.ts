import { seen } from './store';

export const MONDAY = Date.parse('2024-09-02T00:00:00+02:00');

export const HOUR = 3_600_000;

/** A grid of racks 400 m apart, seen every hour. `gainAt` gives what a rack holds extra from 09:00 to 16:00 on weekdays. */
export function town(gainAt, { days = 14, noise = 0, start = MONDAY } = {}) {
  let seed = 7;
  const random = () => {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed / 2_147_483_647;
  };
  const rows = [];
  for (let x = 0; x < 12; x++) {
    for (let y = 0; y < 6; y++) {
      let drift = 0;
      for (let hour = 0; hour < days * 24; hour++) {
        if (hour % 4 === 0) drift = Math.round((random() - 0.5) * noise);
        const isWorking = Math.floor(hour / 24) % 7 < 5 && hour % 24 >= 9 && hour % 24 < 16;
        const bikes = 10 + drift + (isWorking ? gainAt(x, y) : 0);
        rows.push(seen(`${x}-${y}`, start + hour * HOUR, bikes, 30 - bikes, { location: placeOf(x, y) }));
      }
    }
  }
  return rows;
}

export const placeOf = (x, y) => ({
  lat: Number((60 + y * 0.0036).toFixed(5)),
  lon: Number((10 + x * 0.0072).toFixed(5)),
});

/** A rack and its four neighbours gain; the others lose a bike. */
export const hubs =
  (...all) =>
  (x, y) =>
    all.find((hub) => Math.abs(hub.x - x) + Math.abs(hub.y - y) <= 1)?.gain ?? -1;

export const WEST = { x: 1, y: 1, gain: 8 };

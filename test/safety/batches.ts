export const STATIONS = 40;
export const START = Date.parse('2020-01-01');
export const HOUR = 3_600_000;

/** One poll an hour, whose counts follow from its number. */
export const batchAt = (n) =>
  Array.from({ length: STATIONS }, (_, station) => ({
    station: `s${String(station).padStart(2, '0')}`,
    timestamp: START + n * HOUR,
    bicycles: (n + station) % 7,
    locks: 3,
    installed: true,
    renting: true,
    returning: true,
  }));

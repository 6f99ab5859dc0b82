import type { RowOf } from '@/app/types';
import { frameMarks } from '../map/fill-marks';
import type { Mark } from '../map/marks';
import { bandText, chancesText } from './words';

/** The expected counts, drawn as observed ones are. */
export function forecastMarks(stations: RowOf<'stations'>[], forecast: RowOf<'forecast'>[]): Mark[] {
  const current = new Map(forecast.filter(({ method }) => method !== 'stale').map((row) => [row.station, row]));
  const frame = [...current.values()].map(({ station, time, bicycles, locks, expected_bicycles, method }) => ({
    station,
    time,
    weekday: null,
    hour: null,
    fill_ratio:
      bicycles === null || locks === null || bicycles + locks === 0
        ? null
        : Math.min(1, expected_bicycles / (bicycles + locks)),
    mean_bicycles: expected_bicycles,
    open: method !== 'closed',
    observations: 0,
  }));
  return frameMarks(stations, frame).map((mark) => {
    const row = current.get(mark.station);
    return row && row.method !== 'closed' ? { ...mark, text: `Forecast: ${bandText(row)}; ${chancesText(row)}` } : mark;
  });
}

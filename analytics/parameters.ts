import * as z from 'zod';
import type { GeoPoint } from '@/lib/geo/point';
import { toNumber } from '@/lib/json';
import { numberBetween, parseLatLon, typed } from '@/lib/values';

const MAX_METRES = 20_000_000;
const MAX_CORNERS = 500;

export const metres = typed('a distance in metres above 0, such as 500', (text) => {
  const value = toNumber(text.replace(/\s*k?m$/, '')) * (text.endsWith('km') ? 1000 : 1);
  return value > 0 && value <= MAX_METRES ? value : undefined;
});

export const polygon = typed(
  'three or more points, as in 59.9,10.7;59.9,10.8;60,10.8',
  (text): GeoPoint[] | undefined => {
    const parts = text.split(';').filter(Boolean);
    const corners = parts.flatMap((part) => parseLatLon(part) ?? []);
    const distinct = new Set(corners.map(({ lat, lon }) => `${lat},${lon}`)).size;
    return corners.length === parts.length && distinct >= 3 && corners.length <= MAX_CORNERS ? corners : undefined;
  },
);

export const wholeBetween = (min: number, max: number) =>
  numberBetween(`a whole number from ${min} to ${max}`, min, max).refine(
    Number.isInteger,
    `expected a whole number from ${min} to ${max}`,
  );

/** What a table on a page does to a report's rows. It is done here so that the CSV can be exactly what the table shows. */
export const arrangement = z.object({
  sort: z.string().optional().describe('a column to sort by; a leading - puts the largest first'),
  match: z.string().optional().describe('only stations whose name or id holds these words'),
  limit: wholeBetween(1, 1e9).optional().describe('only the first rows'),
});

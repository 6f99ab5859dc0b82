import type { GeoPoint } from '@/app/types';
import type { Rgb } from '../data/colours';

/** Trips from one station to another, as the map draws them. */
export interface Arc {
  from: GeoPoint;
  to: GeoPoint;
  /** From 0 to 1; its width follows it. */
  weight: number;
}

/** An arc runs from the first colour to the second. */
export const arcColours = (isDark: boolean): [start: Rgb, end: Rgb] =>
  isDark
    ? [
        [96, 170, 240],
        [250, 160, 90],
      ]
    : [
        [42, 104, 184],
        [214, 84, 20],
      ];

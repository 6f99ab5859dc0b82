import { haversineMetres, parseDistance } from '@/lib/geo/distance';
import { parsePoint } from '@/lib/geo/point';
import { DateFormat } from '@/lib/time/date-format';
import { parseDuration } from '@/lib/time/duration';
import type { ScriptFunction } from './math';
import { asTime } from './time';
import { cannotCast, Point, toDouble, toText, type Value } from './values';

/** Each takes a distance in scales, and gives `decay` at 1. */
export const DECAY_CURVES = {
  Gauss: (scales: number, decay: number) => decay ** (scales * scales),
  Exp: (scales: number, decay: number) => decay ** scales,
  Linear: (scales: number, decay: number) => Math.max(0, 1 - scales * (1 - decay)),
};

interface Measure {
  length(value: Value): number;
  distance(origin: Value, value: Value): number;
}

const MEASURES: Record<string, Measure> = {
  Numeric: { length: toDouble, distance: (origin, value) => Math.abs(toDouble(value) - toDouble(origin)) },
  Geo: {
    length: (value) => parseDistance(toText(value)),
    distance(origin, value) {
      if (!(value instanceof Point)) throw cannotCast(value, 'GeoPoint');
      return haversineMetres(parsePoint(toText(origin)), value.point);
    },
  },
  Date: {
    length: (value) => (toText(value) === '0' ? 0 : parseDuration('scale', toText(value))),
    distance(origin, value) {
      return Math.abs(asTime(value).millis - DateFormat.DEFAULT.parse(toText(origin)));
    },
  },
};

const sigmoid = ([value = null, pivot = null, power = 1]: Value[]) =>
  toDouble(value) ** toDouble(power) / (toDouble(value) ** toDouble(power) + toDouble(pivot) ** toDouble(power));

/** The functions that a score script may call by a bare name, such as `saturation` and `decayGeoGauss`. */
export const SCORE_HELPERS = new Map<string, ScriptFunction>([
  ['saturation', { arity: 2, apply: sigmoid, givesDouble: true }],
  ['sigmoid', { arity: 3, apply: sigmoid, givesDouble: true }],
  ...Object.entries(MEASURES).flatMap(([kind, { length, distance }]) =>
    Object.entries(DECAY_CURVES).map(([shape, curve]): [string, ScriptFunction] => [
      `decay${kind}${shape}`,
      {
        arity: 5,
        givesDouble: true,
        apply: ([origin = null, scale = null, offset = null, decay = null, value = null]) =>
          curve(Math.max(0, distance(origin, value) - length(offset)) / length(scale), toDouble(decay)),
      },
    ]),
  ),
]);

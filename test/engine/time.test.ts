import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fixedRounding } from '@/lib/time/rounding';
import { TimeZone } from '@/lib/time/zone';
import { propertyRuns } from '../support/compare';
import { zoned } from './naive/values';
import { aggregateOne, engineWith, idsOf } from './support';

const HOUR = 3_600_000;
const hourly = (from, count) =>
  engineWith(
    { at: 'date' },
    Array.from({ length: count }, (_, n) => ({ at: Date.parse(from) + n * HOUR })),
  );
const counts = (engine, options) =>
  aggregateOne(engine, { date_histogram: { field: 'at', ...options } }).buckets.map((each) => [
    each.key_as_string,
    each.doc_count,
  ]);

describe('a date histogram', () => {
  it('gives the autumn day 25 hours, and the repeated hour two buckets', () => {
    const engine = hourly('2024-10-26T22:00Z', 26);
    expect(counts(engine, { calendar_interval: 'day', time_zone: 'Europe/Oslo' })).toEqual([
      ['2024-10-27T00:00:00.000+02:00', 25],
      ['2024-10-28T00:00:00.000+01:00', 1],
    ]);
    expect(
      counts(engine, { calendar_interval: 'hour', time_zone: 'Europe/Oslo', format: 'HHXXX' }).slice(1, 5),
    ).toEqual([
      ['01+02:00', 1],
      ['02+02:00', 1],
      ['02+01:00', 1],
      ['03+01:00', 1],
    ]);
  });

  it('starts a day that has no midnight at one o’clock', () => {
    expect(
      counts(hourly('2024-09-08T03:00Z', 25), { calendar_interval: 'day', time_zone: 'America/Santiago' }),
    ).toEqual([
      ['2024-09-07T00:00:00.000-04:00', 1],
      ['2024-09-08T01:00:00.000-03:00', 23],
      ['2024-09-09T00:00:00.000-03:00', 1],
    ]);
  });

  it('shifts by an offset', () => {
    expect(counts(hourly('2024-01-01T05:00Z', 2), { fixed_interval: '1d', offset: '+6h' })).toEqual([
      ['2023-12-31T06:00:00.000Z', 1],
      ['2024-01-01T06:00:00.000Z', 1],
    ]);
  });
});

describe('a date range', () => {
  it('takes a bare date as the whole local day', () => {
    const range = { gte: '2024-03-31', lte: '2024-03-31', time_zone: 'Europe/Oslo' };
    expect(idsOf(hourly('2024-03-30T00:00Z', 72), { range: { at: range } })).toHaveLength(23);
  });

  it('adds a month to the 31st without spilling over', () => {
    expect(idsOf(hourly('2024-02-29T00:00Z', 72), { term: { at: '2024-01-31||+1M' } })).toEqual(['0']);
  });

  it.each([
    [{ gte: 'now-1fortnight' }, /date math/],
    [{ gte: 'now+999999999999y' }, /out of range/],
    [{ gte: '2024-01-01', time_zone: 'Mars/Olympus' }, /unknown time zone \[Mars\/Olympus\]/],
  ])('refuses %j', (at, reason) => {
    expect(() => idsOf(hourly('2024-01-01T00:00Z', 1), { range: { at } })).toThrow(reason);
  });
});

const ODD_ZONES = [
  'Europe/Oslo',
  'Australia/Lord_Howe',
  'America/Sao_Paulo',
  'Africa/Casablanca',
  'Pacific/Apia',
  'America/St_Johns',
];
const nearClockChange = fc
  .tuple(
    fc.constantFrom(...ODD_ZONES),
    fc.integer({ min: 0, max: 1.5e12 }),
    fc.integer({ min: -30 * 60, max: 30 * 60 }),
  )
  .map(([zone, from, minutes]) => [
    zone,
    zoned(from, zone).getTimeZoneTransition('next').epochMilliseconds + minutes * 60_000,
  ]);

describe('around any clock change', () => {
  it('offsets and wall times agree with Temporal', () => {
    const property = fc.property(nearClockChange, ([id, instant]) => {
      const time = zoned(instant, id);
      const zone = TimeZone.of(id);
      expect(zone.offsetAt(instant)).toBe(time.offsetNanoseconds / 1e6);
      const later = time.toPlainDateTime().add({ hours: 1 });
      expect(zone.instantAt(zone.wallTime(instant) + HOUR)).toBe(later.toZonedDateTime(id).epochMilliseconds);
    });
    fc.assert(property, propertyRuns(500));
  });

  it('fixed buckets hold their instants and leave no gap', () => {
    const property = fc.property(nearClockChange, fc.constantFrom(20, 60, 90, 180, 1440), ([id, instant], minutes) => {
      const { floor, next } = fixedRounding(minutes * 60_000, TimeZone.of(id));
      const start = floor(instant);
      expect(start <= instant && instant < next(start)).toBe(true);
      expect([floor(start), floor(next(start) - 1), floor(next(start))]).toEqual([start, start, next(start)]);
    });
    fc.assert(property, propertyRuns(1000));
  });
});

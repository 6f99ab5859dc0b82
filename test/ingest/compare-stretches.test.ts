import fc from 'fast-check';
import { expect, it } from 'vitest';
import { compare } from '@/ingest/files/loading/compare';
import { isPlainlyStored } from '@/ingest/files/loading/same-day';
import { TimeZone } from '@/lib/time/zone';
import { idsOf, StretchList, toRunTable } from '@/store/observations/stretches';
import { propertyRuns } from '../support/compare';

const STATIONS = ['a', 'b'];
const row = fc.option(fc.record({ bikes: fc.constantFrom(1, 1, 2), carried: fc.constantFrom(0, 1, 1) }), { freq: 6 });
/** By second: each station's row, or nothing at all. */
const day = fc.array(fc.option(fc.tuple(row, row), { freq: 6 }), { maxLength: 12, size: 'max' });

function stretchesOf(seconds) {
  const moments = seconds.flatMap((rows, second) => (rows ? second : []));
  const list = new StretchList();
  for (const station of STATIONS.keys()) {
    for (const [place, second] of moments.entries()) {
      const own = seconds[second][station];
      if (own) list.add(place, 1, 2 * station + own.bikes - 1, own.carried);
    }
  }
  const columns = new Map([
    ['station', { values: [undefined, ...STATIONS], codes: Int32Array.of(1, 1, 2, 2) }],
    ['bicycles', { values: [undefined, 1, 2], codes: Int32Array.of(1, 2, 1, 2) }],
  ]);
  return list.build(
    Float64Array.from(moments, (second) => 1000 * second),
    columns,
  );
}

it('comparing two days by their stretches gives what comparing each row gives', () => {
  const property = fc.property(day, day, (stored, fresh) => {
    const pairs = STATIONS.flatMap((id, station) =>
      stored.map((rows, second) => ({
        id: `${id}@${1000 * second}`,
        old: rows?.[station],
        now: fresh[second]?.[station],
      })),
    ).filter(({ old }) => old);
    const count = (test) => pairs.filter(({ old, now }) => now && test(old, now)).length;
    const { leftOver, ...counts } = compare(stretchesOf(stored), stretchesOf(fresh));
    expect({ ...counts, leftOver: idsOf(leftOver) }).toEqual({
      alike: count((old, now) => old.bikes === now.bikes && old.carried === now.carried),
      carried: count((old) => old.carried),
      contradicted: count((old, now) => !old.carried && old.bikes !== now.bikes),
      leftOver: pairs.filter(({ old, now }) => old.carried && !now).map(({ id }) => id),
    });
  });
  fc.assert(property, propertyRuns(500));
});

it('a day is plainly stored only if no row has been changed, moved or left out', () => {
  const real = fc.option(fc.record({ bikes: fc.constantFrom(1, 1, 2), carried: fc.constant(0) }), { freq: 4 });
  const rows = fc.tuple(real, real).filter((pair) => pair.some(Boolean));
  const property = fc.property(fc.array(rows, { minLength: 1 }), fc.nat(), fc.nat(), rows, (stored, a, b, other) => {
    const table = toRunTable(stretchesOf(stored), TimeZone.UTC);
    const [i, j] = [a % stored.length, b % stored.length];
    const swapped = stored.with(i, stored[j]).with(j, stored[i]);
    for (const fresh of [stored, stored.with(i, other), swapped, stored.toSpliced(i, 0, null)])
      expect(isPlainlyStored(table, stretchesOf(fresh))).toBe(JSON.stringify(fresh) === JSON.stringify(stored));
  });
  fc.assert(property, propertyRuns(300));
});

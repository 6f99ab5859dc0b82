import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Staging } from '@/ingest/files/loading/staging';
import { batchOf } from '@/ingest/files/observation-batch';
import { valueAt } from '@/lib/table';
import { propertyRuns } from '../support/compare';

const MIDNIGHT = Date.parse('2024-05-02');
const between = (min, max) => fc.integer({ min, max });

/** Polls around midnight, most of which find a station as it was. */
const polls = fc
  .array(fc.array(fc.constantFrom(1, 1, 1, 1, 2, undefined), { minLength: 3, maxLength: 3 }), {
    maxLength: 14,
    size: 'max',
  })
  .map((all) =>
    all.flatMap((counts, n) =>
      counts.flatMap((bicycles, station) =>
        bicycles ? { timestamp: MIDNIGHT + (n - 7) * 60_000 + 400, station: `s${station}`, bicycles } : [],
      ),
    ),
  );
const orders = [
  (rows) => rows,
  (rows) => rows.toReversed(),
  (rows) => rows.toSorted((a, b) => a.station.localeCompare(b.station)),
];
const files = fc.array(
  fc.tuple(polls, fc.constantFrom(...orders)).map(([rows, order]) => order(rows)),
  { minLength: 1, maxLength: 3 },
);

function* rowsOf({ moments, starts, lengths, states, columns }) {
  for (const [i, state] of states.entries())
    for (const time of moments.subarray(starts[i], starts[i] + lengths[i]))
      yield [`${valueAt(columns.get('station'), state)}@${time}`, valueAt(columns.get('bicycles'), state)];
}

it('staged days hold the last row of each station and second, whatever the order, the batches and the room', () => {
  const property = fc.property(
    files,
    between(1, 40),
    fc.constantFrom(4, 1000),
    between(0, 50),
    (all, size, budget, bad) => {
      const rows = all.flat();
      const to = MIDNIGHT + 5 * 60_000;
      const staging = new Staging({ to }, budget);
      const [found, counted] = [new Map(), { outside: 0, rows: 0 }];
      const take = (days) => {
        for (const { stretches, repeated } of days) {
          const day = [...rowsOf(stretches)];
          expect(day.map(([id]) => id)).toEqual([...new Set(day.map(([id]) => id))].sort());
          for (const [id, bicycles] of day) found.set(id, bicycles);
          counted.rows += day.length + repeated;
        }
      };
      for (let start = 0; start < rows.length; start += size) {
        const batch = batchOf(rows.slice(start, start + size));
        if (bad >= start && bad < start + batch.rowCount) batch.faults.set(bad - start, 'bad');
        counted.outside += staging.add(batch);
        take(staging.takeReady());
      }
      take(staging.takeAll());
      const good = rows.filter((_, n) => n !== bad);
      const inside = good.filter(({ timestamp }) => timestamp < to);
      expect(found).toEqual(new Map(inside.map((row) => [`${row.station}@${row.timestamp - 400}`, row.bicycles])));
      expect(counted).toEqual({ outside: good.length - inside.length, rows: inside.length });
    },
  );
  fc.assert(property, propertyRuns(300));
});

it('a station that does not change takes one stretch, and a day is let go once the rows have left it', () => {
  const staging = new Staging({});
  const rowsAt = (start) =>
    Array.from({ length: 50 }, (_, n) => ({ timestamp: start + n * 60_000, station: 'a', bicycles: 3 }));
  staging.add(batchOf(rowsAt(MIDNIGHT - 3_600_000)));
  expect([...staging.takeReady()]).toEqual([]);
  staging.add(batchOf(rowsAt(MIDNIGHT)));
  expect([...staging.takeReady()].map(({ stretches }) => [...stretches.lengths])).toEqual([[50]]);
});

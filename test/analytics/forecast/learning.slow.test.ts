import { expect, it } from 'vitest';
import { importFiles } from '@/ingest/files/import-files';
import { describeReal, OSLO_2024 } from '../../support/real-data';
import { addObservations, cityWith, metresNorth, openStore, report, rowsOf } from '../../support/store';
import { commuterTown, DAY, iso, MINUTE } from './support';

// Oslo's clocks go back on 27 October.
const town = commuterTown({ start: Date.parse('2024-10-14T00:00Z'), days: 16, pairs: 6 }).map((each, i) => ({
  ...each,
  location: metresNorth(200 * (i % 12)),
}));

it('a store cut off at the origin gives the same forecast and moves as the whole store', async () => {
  const origin = Date.parse('2024-10-28T06:47Z');
  // All that could leak is made to differ later: counts, sizes, places, stations, and whether a missed poll was the last.
  const missed = ({ station, timestamp }) => station === 'home1' && timestamp === origin - 7 * MINUTE;
  const known = town.filter((each) => each.timestamp <= origin && !missed(each));
  const later = town
    .filter(({ timestamp }) => timestamp > origin)
    .flatMap((each) => [
      each.station === 'home1'
        ? each
        : { ...each, bicycles: 40 - each.bicycles, locks: 9, capacity: 60, location: metresNorth(50) },
      { ...each, station: `${each.station} annex` },
    ]);
  // Habits are remembered by their days and settings. A gap limit that changes nothing keeps the two from sharing any.
  const [cut, whole] = [await cityWith(known, { gapLimit: 91 * MINUTE }), await cityWith([...known, ...later])];
  // What is worked out and kept for later days must not show either.
  await rowsOf(whole, 'city', 'forecast');
  for (const [name, horizon] of [
    ['forecast', '10m,1h,24h'],
    ['moves', '3h'],
  ]) {
    const rows = await rowsOf(whole, 'city', name, { at: iso(origin), horizon });
    expect(rows).toEqual(await rowsOf(cut, 'city', name, { at: iso(origin), horizon }));
    if (name === 'forecast') expect(new Set(rows.map(({ method }) => method))).toEqual(new Set(['learnt']));
  }
});

it('a store that has grown gives the forecast of one that was imported whole', async () => {
  const secondWeek = town[0].timestamp + 7 * DAY;
  const grown = await cityWith(
    town.filter(({ timestamp }) => timestamp < secondWeek),
    { gapLimit: 92 * MINUTE },
  );
  expect(await rowsOf(grown, 'city', 'forecast', { station: 'home0' })).toMatchObject([{ horizon_minutes: 60 }]);
  await addObservations(
    grown,
    town.filter(({ timestamp }) => timestamp >= secondWeek),
  );
  const rows = await rowsOf(grown, 'city', 'forecast');
  expect(rows[0]).toMatchObject({ at: '2024-10-30T00:40:00+01:00', method: 'learnt' });
  expect(rows).toEqual(await rowsOf(await cityWith(town), 'city', 'forecast'));
});

it("the model keeps to the city's clock when that changes, and beats both rules", async () => {
  const store = await cityWith(town);
  const [ours, unchanged, usual] = await rowsOf(store, 'city', 'forecast-accuracy', {
    from: '2024-10-28',
    horizon: '1h',
  });
  expect(ours.rmse).toBeLessThan(0.5 * unchanged.rmse);
  expect(ours.rmse).toBeLessThan(usual.rmse);
  expect(ours.brier).toBeLessThan(Math.min(unchanged.brier, usual.brier));
});

it('with no count of docks the model is learnt from bikes alone', async () => {
  const store = await cityWith(town.map((each) => ({ ...each, locks: undefined })));
  const [row] = await rowsOf(store, 'city', 'forecast', { at: '2024-10-29T07:00', horizon: '2h', station: 'home0' });
  expect(row).toMatchObject({ method: 'bikes-only', dock_chance: null });
  expect(row.expected_bicycles).toBeLessThan(row.bicycles - 10);
});

describeReal('on the Oslo month', () => {
  it('the errors are under those of gradient-boosted trees, the band holds and the chances are true', async () => {
    const store = openStore();
    await importFiles(store, OSLO_2024);
    const range = { from: '2024-09-23T00:00Z', to: '2024-09-29T00:00Z', horizon: '1h,3h' };
    const { rows, facts } = await report(store, 'oslo', 'forecast-accuracy', range);
    for (const [i, trees] of [
      { brier: 0.685, rmse: 0.891 },
      { brier: 0.559, rmse: 0.781 },
    ].entries()) {
      const [ours, unchanged] = rows.slice(3 * i);
      expect(ours.brier / unchanged.brier).toBeLessThan(trees.brier);
      expect(ours.rmse / unchanged.rmse).toBeLessThan(trees.rmse);
      expect(ours.band_coverage).toSatisfy((share) => share > 0.77 && share < 0.9);
      for (const { promised, happened, cases } of facts.calibration[i].bike)
        expect(Math.abs(promised - happened)).toBeLessThan(0.05 + 1.5 / Math.sqrt(cases));
    }
  }, 300_000);
});

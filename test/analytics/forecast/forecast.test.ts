import { describe, expect, it } from 'vitest';
import { addObservations, cityWith, report, reportText, rowsOf, seen } from '../../support/store';
import { byStation, commuterTown, DAY, HOUR, iso, MINUTE } from './support';

const start = Date.parse('2024-09-02T00:00Z');
const twoDays = commuterTown({ start, days: 2.25 });
const morning = '2024-09-04T07:00';

describe('with two days of history', () => {
  it('the queue expects the morning tide, and says that nothing is learnt yet', async () => {
    const store = await cityWith(twoDays);
    const { rows, notes } = await report(store, 'city', 'forecast', { at: morning, horizon: '2h' });
    const { home0, home2, work0 } = byStation(rows);
    expect(home0).toMatchObject({ at: `${morning}:00+02:00`, time: '2024-09-04T09:00:00+02:00', method: 'queue' });
    expect(home0.expected_bicycles).toBeLessThan(home0.bicycles - 8);
    expect(work0.expected_bicycles).toBeGreaterThan(work0.bicycles + 8);
    expect([home2.bicycles, home2.bike_chance < 0.7, home2.dock_chance > 0.99]).toEqual([13, true, true]);
    expect(notes).toEqual([expect.stringMatching(/^8 stations \(queue\): too little history/)]);
  });

  it('a new, a closed, a stale and a dockless station each say what they fell back to', async () => {
    const end = Date.parse('2024-09-04T05:00Z');
    const changed = twoDays
      .filter(({ station, timestamp }) => timestamp <= (station === 'home1' ? end - 3 * HOUR : end))
      .map((each) => (each.station === 'home2' ? { ...each, locks: undefined } : each))
      .map((each) => (each.station === 'home3' && each.timestamp === end ? { ...each, renting: false } : each));
    const store = await cityWith([...changed, seen('fresh', end, 0, 12)]);
    const { rows, notes } = await report(store, 'city', 'forecast');
    const { fresh, home1, home2, home3 } = byStation(rows);
    expect(fresh).toMatchObject({ method: 'new', expected_bicycles: 0, dock_chance: 1 });
    expect(home1).toMatchObject({ method: 'stale', bicycles: null });
    expect(home2).toMatchObject({ method: 'queue', dock_chance: null });
    expect(home3).toMatchObject({ method: 'closed', expected_bicycles: home3.bicycles, bike_chance: 0 });
    expect(notes.map((note) => /\((.+)\)/.exec(note)[1])).toEqual(['queue', 'new', 'closed', 'stale']);
  });

  it('each of many origins gives what it gives alone, through midnight', async () => {
    const store = await cityWith(twoDays);
    const times = ['2024-09-03T22:30Z', '2024-09-04T00:00Z', '2024-09-04T01:30Z'];
    const horizon = '10m,24h';
    const alone = await Promise.all(times.map((at) => rowsOf(store, 'city', 'forecast', { at, horizon })));
    const range = { from: times[0], to: '2024-09-04T03:00Z', step: '90m', horizon };
    expect(await rowsOf(store, 'city', 'forecast', range)).toEqual(alone.flat());
  });

  it('a correction to earlier days changes the forecast at once', async () => {
    const store = await cityWith(twoDays);
    const ask = async () => (await rowsOf(store, 'city', 'forecast', { at: morning, station: 'home0' }))[0];
    const before = await ask();
    const old = twoDays.filter(({ station, timestamp }) => station === 'home0' && timestamp < start + 2 * DAY);
    await addObservations(
      store,
      old.map((each) => ({ ...each, bicycles: 15, locks: 5 })),
    );
    expect((await ask()).expected_bicycles).toBeGreaterThan(before.expected_bicycles + 2);
  });

  it('nothing is forecast from before the first observation, or from long after the last', async () => {
    const store = await cityWith(twoDays);
    for (const at of ['2024-08-01', '2024-09-20'])
      expect(await report(store, 'city', 'forecast', { at })).toMatchObject({
        rows: [],
        notes: [expect.stringMatching(/^Too little/)],
      });
  });
});

it('one observation is enough for a forecast, even of a depot of thousands', async () => {
  const store = await cityWith([seen('a', start, 3, 7), seen('depot', start, 4000, 5999)]);
  const [header, ...lines] = (await reportText(store, 'city', 'forecast')).trim().split('\r\n');
  expect(header).toMatch(
    /^station,name,at,time,bicycles,expected_bicycles,low_bicycles,high_bicycles,bike_chance,dock_chance,method/,
  );
  expect(lines[1]).toMatch(/,4000,4000.000,399\d.000,400\d.000,1.0000,1.0000,new,60,/);
});

it.each([
  [{ horizon: '5m' }, /horizon: "5m" is not a span from 10m to 24h/],
  [{ horizon: '1h,25h' }, /horizon: /],
  [{ at: '2024-09-02', from: '2024-09-02' }, /either at, or from/],
  [{ step: '1h' }, /from: many origins need a first one/],
  [{ from: '2020-01-01', step: '1m' }, /step: that makes [\d,]+ origins/],
])('%j is refused', async (parameters, message) => {
  await expect(report(await cityWith([seen('a', start, 3, 7)]), 'city', 'forecast', parameters)).rejects.toThrow(
    message,
  );
});

describe('forecast-accuracy', () => {
  it('scores the rows that the forecast gives against the observations', async () => {
    const store = await cityWith(twoDays);
    const range = { from: '2024-09-03T02:00Z', to: '2024-09-04T02:00Z', horizon: '1h' };
    const truth = new Map(twoDays.map((each) => [`${each.station} ${each.timestamp}`, each.bicycles]));
    const cases = (await rowsOf(store, 'city', 'forecast', range)).map((row) => ({
      ...row,
      came: truth.get(`${row.station} ${Date.parse(row.time)}`),
    }));
    const mean = (measure) => cases.reduce((sum, each) => sum + measure(each), 0) / cases.length;
    const near = (measure) => expect.closeTo(mean(measure), 9);
    const { rows, facts } = await report(store, 'city', 'forecast-accuracy', range);
    expect(rows.map((row) => ({ ...row, squared: row.rmse ** 2 }))).toMatchObject([
      {
        method: 'forecast',
        cases: 24 * 8,
        squared: near((each) => (each.expected_bicycles - each.came) ** 2),
        brier: near((each) => (each.bike_chance - Number(each.came > 0)) ** 2),
        band_coverage: near((each) => Number(each.low_bicycles <= each.came && each.came <= each.high_bicycles)),
      },
      {
        method: 'nothing-changes',
        squared: near((each) => (each.bicycles - each.came) ** 2),
        brier: near((each) => Number(each.bicycles > 0 !== each.came > 0)),
        band_coverage: null,
      },
      { method: 'usual', cases: 24 * 8 },
    ]);
    expect(facts.calibration[0].bike.reduce((sum, bin) => sum + bin.cases, 0)).toBe(24 * 8);
  });

  it('scores a feed that is read once an hour, and names the horizon that it cannot', async () => {
    const hourly = twoDays.filter(({ timestamp }) => timestamp % HOUR === 0);
    const store = await cityWith(hourly.map((each) => ({ ...each, timestamp: each.timestamp + 4 * MINUTE })));
    const { rows, notes } = await report(store, 'city', 'forecast-accuracy', {
      from: iso(start + DAY),
      horizon: '20m,1h',
    });
    expect(rows[0]).toMatchObject({ horizon_minutes: 60, cases: 29 * 8 });
    expect(notes).toEqual([expect.stringMatching(/^Nothing could be scored at 20 minutes/)]);
  });
});

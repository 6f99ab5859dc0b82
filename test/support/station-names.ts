import { expect, it } from 'vitest';
import { addObservations, metresNorth, rowsOf, seen } from './store';

const STATIONS = [
  ['Grønland', 100],
  ['Grønlandsleiret', 50],
  ['Blindern T-Bane', 3000],
  ['Blindern', 4000],
  ['Blindern Studenthus', 2000],
  ['Văn Hiến', 700],
  ['Alder Square', 900],
  ['St.Hanshaugen', 1200],
];

const stationsNamed = (named) =>
  named.map(([name, metres], i) =>
    seen(`s${i}`, '2024-09-02T10:00:00Z', 1, 1, { name, location: metresNorth(metres) }),
  );

/** What the search box must do, whichever backend `open` gives a store on. */
export function itFindsStations(open) {
  async function city() {
    const store = open();
    await addObservations(store, stationsNamed(STATIONS));
    const find = async (q, more = {}) =>
      (await rowsOf(store, 'city', 'search', { q, ...more })).map(({ name }) => name);
    return { store, find };
  }

  it('forgives accents, misspellings, a wrong first letter and unfinished words', async () => {
    const { find } = await city();
    const wanted = {
      gronland: 'Grønland',
      blindren: 'Blindern Studenthus',
      klindern: 'Blindern Studenthus',
      'van hi': 'Văn Hiến',
      'aldre squ': 'Alder Square',
      hanshaug: 'St.Hanshaugen',
      s6: 'Alder Square',
    };
    for (const [typed, name] of Object.entries(wanted)) expect((await find(typed))[0], typed).toBe(name);
    expect([await find('zzzzzz'), await find(' '), await find('*?(')]).toEqual([[], [], []]);
  });

  it('puts an exact name first, and the nearer of two equal fits before the other', async () => {
    const { find } = await city();
    expect(await find('BLINDERN')).toEqual(['Blindern', 'Blindern Studenthus', 'Blindern T-Bane']);
    const { lat, lon } = metresNorth(3100);
    expect(await find('blindern', { centre: `${lat},${lon}` })).toEqual([
      'Blindern',
      'Blindern T-Bane',
      'Blindern Studenthus',
    ]);
  });

  it('follows a renamed station, and goes with its system', async () => {
    const { store, find } = await city();
    expect(await find('alder')).toEqual(['Alder Square']);
    store.stations.remember('city', [{ id: 's6', name: 'Birch Square' }]);
    expect([await find('alder'), await find('birch')]).toEqual([[], ['Birch Square']]);
    await store.remove('city');
    expect(await store.backend.listIndices('stations-city')).toEqual([]);
  });
}

import { onTestFinished } from 'vitest';
import { FORMATS } from '@/analytics/formats';
import { runReport } from '@/analytics/registry';
import { stationOf } from '@/ingest/common/reading';
import { Store } from '@/store/store';
import { scratchFolder } from './scratch';

export function openStore(folder = scratchFolder()) {
  const store = new Store(folder);
  onTestFinished(() => store.close());
  return store;
}

export async function reportText(store, system, name, parameters = {}, format = 'csv') {
  let text = '';
  for await (const piece of FORMATS[format].write(await runReport(store, system, name, parameters))) text += piece;
  return text;
}

export const report = async (store, system, name, parameters = {}) =>
  JSON.parse(await reportText(store, system, name, parameters, 'json'));

export const rowsOf = async (store, system, name, parameters) => (await report(store, system, name, parameters)).rows;

export const CENTRE = { lat: 60, lon: 10 };
export const metresNorth = (metres) => ({ lat: 60 + metres / 111_195.08, lon: 10 });

export const seen = (station, time, bicycles, locks, more = {}) => ({
  station,
  timestamp: typeof time === 'number' ? time : Date.parse(time),
  bicycles,
  locks,
  location: CENTRE,
  installed: true,
  renting: true,
  returning: true,
  ...more,
});

export async function addObservations(store, observations, settings = {}) {
  const system =
    store.systems.find(settings.id ?? 'city') ??
    store.systems.save({ id: 'city', name: 'City', timezone: 'Europe/Oslo', centre: CENTRE, ...settings });
  store.stations.remember(system.id, observations.map(stationOf));
  await store.observations.write(system, observations);
}

/** A store whose system `city`, in Oslo's zone, holds these observations. */
export async function cityWith(observations, settings) {
  const store = openStore();
  await addObservations(store, observations, settings);
  return store;
}

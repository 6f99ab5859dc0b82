import { csvOf, inventedRows, readAsImport } from '../support/layouts';

export const ROWS = inventedRows();
export const BY_STATION = ROWS.toSorted((a, b) => a.id - b.id);
export const table = (header, cells, rows = ROWS) => csvOf(header, rows, cells);
export const meant = (fields, rows = ROWS) =>
  rows.map((r) => ({ timestamp: r.instant, station: r.id, bicycles: r.bikes, ...fields(r) }));
export const withDocks = (r) => ({ locks: r.docks });
export const placed = (r) => ({ name: r.name, location: { lat: r.lat, lon: r.lon } });
export const usual = (r) => [r.time, r.id, r.name, r.bikes, r.docks, r.lat, r.lon];
export const rowsOf = async (content, options) => (await readAsImport(content, options)).rows;

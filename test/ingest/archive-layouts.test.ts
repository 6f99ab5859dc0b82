import { describe, expect, it } from 'vitest';
import { readAsImport } from '../support/layouts';
import { BY_STATION, meant, placed, table, withDocks } from './invented-table';

describe("an archive's layout", () => {
  const utc = (r) => new Date(r.instant).toISOString().slice(0, 19).replace('T', ' ');

  it("of CityBikes is in UTC, goes by the operator's id, and has more in `extra`", async () => {
    const extra = (r) =>
      `"${JSON.stringify({ uid: r.id, ebikes: r.ebikes, slots: r.capacity, renting: Number(r.bikes > 3) }).replaceAll('"', '""')}"`;
    const cells = (r) => [
      'town',
      `f${r.id}`,
      r.id === '136' ? '' : r.id,
      r.name,
      r.lat,
      r.lon,
      r.bikes,
      r.docks,
      extra(r),
      utc(r),
    ];
    const { rows, summary } = await readAsImport(
      table('tag,id,nuid,name,latitude,longitude,bikes,free,extra,timestamp', cells, BY_STATION),
    );
    expect(summary.history).toBe('changes');
    expect(rows).toMatchObject(
      meant((r) => ({
        ...withDocks(r),
        ...placed(r),
        station: r.id === '136' ? 'f136' : r.id,
        ebikes: r.ebikes,
        capacity: r.capacity,
        renting: r.bikes > 3,
      })),
    );
  });

  it('of bike-sharing-history is in UTC, and goes by names where there are no ids', async () => {
    const byName = meant((r) => ({ ...withDocks(r), ...placed(r), station: r.name }));
    const old = await readAsImport(
      table('station,longitude,latitude,commit_at,skipped_updates,bikes,stands', (r) => [
        r.name,
        r.lon,
        r.lat,
        utc(r),
        0,
        r.bikes,
        r.docks,
      ]),
    );
    expect([old.summary.history, old.rows]).toMatchObject(['changes', byName]);
    const header =
      'city,provider,station_id,name,short_name,external_id,status,git_commit,longitude,latitude,num_bikes_available,num_docks_available,is_renting,committed_at_utc';
    const newer = await readAsImport(
      table(header, (r) => [
        'town',
        'p',
        '',
        r.name,
        '',
        '',
        r.id === '108' ? 'CLOSED' : 'OPEN',
        'ab12',
        r.lon,
        r.lat,
        r.bikes,
        r.docks,
        '',
        utc(r),
      ]),
    );
    expect([newer.summary.history, newer.rows]).toMatchObject([
      'snapshots',
      byName.map((row) => ({ ...row, renting: row.name !== 'Birch Hall' })),
    ]);
  });
});

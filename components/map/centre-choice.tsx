import { useMutation, useQueryClient } from '@tanstack/react-query';
import { useContext } from 'react';
import type { GeoPoint } from '@/app/types';
import { api } from '../data/api';
import { HomeContext, systemKey, useSystem } from '../data/contexts';
import { counted, distance, number } from '../data/format';
import { areaParameters, pointText, useScope } from '../data/use-scope';
import { Problem } from '../ui/card';

/** Says how the circle was chosen while the user has set none, and offers the others. */
export function CentreChoice() {
  const { id } = useSystem();
  const home = useContext(HomeContext);
  const { area, areaName, setArea } = useScope();
  const client = useQueryClient();
  const keep = useMutation({
    async mutationFn(circle: { centre: GeoPoint; radius: number }) {
      await api('PUT /api/systems/:system/home', { system: id, body: areaParameters(circle) });
      await client.invalidateQueries({ queryKey: systemKey(id) });
      setArea(undefined);
    },
  });
  if (!home || areaName !== undefined || !area || 'polygon' in area) return null;
  const { found: rows, weeks, notes } = home;
  const shown = rows.find((row) => pointText(row) === pointText(area.centre) && row.radius === area.radius);
  const howChosen = shown
    ? `This centre was found in the last ${weeks > 1 ? `${weeks} weeks` : 'week'} of data: its ${counted(shown.stations, 'station')} gain ${counted(Math.round(shown.bikes_gained), 'bike')} on a weekday morning. Drag the circle to try another.`
    : rows.length > 0
      ? 'This circle is your own.'
      : `${notes.find((note) => /centre/.test(note)) ?? ''} The circle starts on the middle of the stations.`;
  return (
    <section className="notice stack" aria-label="How the centre was chosen">
      <p>{howChosen}</p>
      <div className="row">
        {(rows.length > 1 || !shown) &&
          rows.map((row, i) => (
            <button
              key={pointText(row)}
              type="button"
              className="button"
              aria-pressed={row === shown}
              title={`${counted(row.stations, 'station')} within ${distance(row.radius)}`}
              onClick={() => setArea({ centre: { lat: row.lat, lon: row.lon }, radius: row.radius })}
            >
              Centre {i + 1}: +{number(row.bikes_gained)}
            </button>
          ))}
        <button type="button" className="button" disabled={keep.isPending} onClick={() => keep.mutate(area)}>
          Keep this one
        </button>
      </div>
      <Problem error={keep.error} />
    </section>
  );
}

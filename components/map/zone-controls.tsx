import { useMutation, useQueryClient } from '@tanstack/react-query';
import type { GeoPoint } from '@/app/types';
import { api } from '../data/api';
import { systemKey, useSystem } from '../data/contexts';
import { counted, distance } from '../data/format';
import { areaParameters, useScope } from '../data/use-scope';
import { Card, Problem } from '../ui/card';
import { Select, Slider, valuesOf } from '../ui/controls';
import { CentreChoice } from './centre-choice';

export function RadiusSlider() {
  const { area, place, setArea } = useScope();
  if (!area) return null;
  if ('polygon' in area || place.district !== undefined)
    return (
      <button type="button" className="button" onClick={() => setArea(undefined)}>
        Back to the circle
      </button>
    );
  const { centre, radius } = area;
  return (
    <Slider
      label="Radius"
      min={50}
      max={Math.max(5000, radius)}
      step={50}
      value={radius}
      text={distance(radius)}
      onChange={(next) => setArea({ centre, radius: next })}
    />
  );
}

interface Drawing {
  draft: GeoPoint[] | undefined;
  setDraft(draft: GeoPoint[] | undefined): void;
}

function DrawingControls({ draft, setDraft }: Drawing) {
  const { setArea } = useScope();
  if (!draft) {
    return (
      <div className="row">
        <button type="button" className="button" onClick={() => setDraft([])}>
          Draw a polygon
        </button>
        <button type="button" className="button" onClick={() => setArea(undefined)}>
          Reset
        </button>
      </div>
    );
  }
  const finish = () => {
    setArea({ polygon: draft });
    setDraft(undefined);
  };
  return (
    <>
      <p className="notice" role="status">
        Click each corner on the map; or focus the map, pan with the arrow keys and press Enter.{' '}
        {counted(draft.length, 'corner')} so far.
      </p>
      <div className="row">
        <button type="button" className="button primary" disabled={draft.length < 3} onClick={finish}>
          Finish
        </button>
        <button type="button" className="button" onClick={() => setDraft(undefined)}>
          Cancel
        </button>
      </div>
    </>
  );
}

export function ZoneCard(drawing: Drawing) {
  const { id, zones, districts } = useSystem();
  const { area, place, setZone, setDistrict } = useScope();
  const client = useQueryClient();
  const change = useMutation({
    async mutationFn({ save, remove }: { save?: string; remove?: string }) {
      if (remove !== undefined) setZone(null);
      await (area && save !== undefined
        ? api('POST /api/systems/:system/zones', { system: id, body: { name: save, ...areaParameters(area) } })
        : api('DELETE /api/systems/:system/zones', { system: id, query: { name: remove } }));
      await client.invalidateQueries({ queryKey: systemKey(id) });
      if (save !== undefined) setZone(save);
    },
  });
  if (!area) return null;
  return (
    <Card title="The centre" subtitle="What counts as inside, on every page">
      {!drawing.draft && (
        <div className="row">
          <RadiusSlider />
        </div>
      )}
      <CentreChoice />
      <DrawingControls {...drawing} />
      {districts.length > 0 && (
        <Select
          label="District"
          value={place.district ?? ''}
          choices={[['', 'None'], ...districts.map((name) => [name, name] as const)]}
          onChange={(name) => setDistrict(name || null)}
        />
      )}
      {zones.length > 0 && (
        <Select
          label="Saved zones"
          value={place.zone ?? ''}
          choices={[['', 'None'], ...zones.map(({ name }) => [name, name] as const)]}
          onChange={(name) => setZone(name || null)}
        />
      )}
      {place.zone ? (
        <button type="button" className="button danger" onClick={() => change.mutate({ remove: place.zone })}>
          Delete this zone
        </button>
      ) : (
        <form
          hidden={place.district !== undefined}
          className="row"
          onSubmit={(event) => {
            event.preventDefault();
            change.mutate({ save: valuesOf(event.currentTarget).name ?? '' });
          }}
        >
          <input
            name="name"
            aria-label="Name for this zone"
            placeholder="Name this zone"
            required
            maxLength={60}
            autoComplete="off"
            style={{ flex: 1, minWidth: 0 }}
          />
          <button type="submit" className="button">
            Save
          </button>
        </form>
      )}
      <Problem error={change.error} />
    </Card>
  );
}

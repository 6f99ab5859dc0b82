import { useMutation, useQueryClient } from '@tanstack/react-query';
import { api } from '../data/api';
import { systemKey, useSystem } from '../data/contexts';
import { districtsKey } from '../data/use-districts';
import { useScope } from '../data/use-scope';
import { Card, Problem } from '../ui/card';
import { Field } from '../ui/controls';

export function LoadCard() {
  const { id, districts } = useSystem();
  const { place, setDistrict } = useScope();
  const client = useQueryClient();
  const change = useMutation({
    async mutationFn(body: FormData | undefined) {
      const { notes } = body
        ? await api('POST /api/systems/:system/boundaries', { system: id, body })
        : await api('DELETE /api/systems/:system/boundaries', { system: id }).then(() => ({ notes: [] }));
      if (place.district) setDistrict(null);
      await Promise.all([systemKey(id), districtsKey(id)].map((queryKey) => client.invalidateQueries({ queryKey })));
      return notes;
    },
  });
  return (
    <Card
      title={districts.length > 0 ? 'Other districts' : "Load the city's districts"}
      subtitle="Most cities publish their boundaries on an open-data portal"
    >
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          change.mutate(new FormData(event.currentTarget));
        }}
      >
        <div className="columns even">
          <Field type="file" name="shapes" label="Boundaries" hint="GeoJSON, or a zipped shapefile" required />
          <Field type="file" name="table" label="Population table" hint="Optional: a CSV file with a row a district" />
        </div>
        <details open={change.isError || undefined}>
          <summary>Where the files leave doubt</summary>
          <div className="fields">
            <Field name="nameField" label="Name field" hint="--name-field" />
            <Field name="crs" label="Projection (EPSG)" hint="--crs" placeholder="25833" />
            <Field name="population" label="Population field" hint="--population" />
            <Field name="populationColumn" label="Population column" hint="--population-column" />
            <Field name="join" label="Match" hint="--join" placeholder="field=column" />
          </div>
        </details>
        <div className="row">
          <button type="submit" className="button primary" disabled={change.isPending}>
            {change.isPending ? 'Loading…' : districts.length > 0 ? 'Replace the districts' : 'Load'}
          </button>
          {districts.length > 0 && (
            <button type="button" className="button danger" onClick={() => change.mutate(undefined)}>
              Remove the districts
            </button>
          )}
        </div>
      </form>
      <Problem error={change.error} />
      {change.data && change.data.length > 0 && (
        <p className="notice" role="status">
          {change.data.join(' ')}
        </p>
      )}
    </Card>
  );
}

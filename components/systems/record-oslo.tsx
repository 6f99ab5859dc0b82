import { useMutation } from '@tanstack/react-query';
import { api } from '../data/api';
import { useSite } from '../data/contexts';
import { Problem } from '../ui/card';

/** A full load, as the list of systems in the frame of every page has changed. */
export const openSystem = (id: string) => location.assign(`/s/${id}`);

export function RecordOslo() {
  const { systems } = useSite();
  const add = useMutation({
    mutationFn: () => api('POST /api/systems', { body: { system: 'oslo' } }),
    onSuccess: ({ id }) => openSystem(id),
  });
  if (systems.some(({ id, isRecorded }) => id === 'oslo' && isRecorded)) return null;
  return (
    <div className="row">
      <button
        type="button"
        className="button primary"
        disabled={add.isPending || add.isSuccess}
        onClick={() => add.mutate()}
      >
        {add.isPending ? 'Calling the feed…' : 'Record Oslo'}
      </button>
      <Problem error={add.error} />
    </div>
  );
}

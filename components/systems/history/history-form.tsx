import type { ArchiveSearch } from '@/app/types';
import { useSite } from '../../data/contexts';
import { Field, valuesOf } from '../../ui/controls';
import { ID_FIELD } from '../names';
import { HistoryOffer } from './history-offer';
import { HistoryProgress } from './history-progress';
import { useHistory } from './use-history';

interface HistoryFormProps {
  found: ArchiveSearch;
  words: string | undefined;
  /** The system that gets it; or, if `isNew`, a suggestion for its id. */
  system: string;
  isNew: boolean;
}

/** History alone, with no feed to record. */
export function HistoryForm({ found, words, system: id, isNew }: HistoryFormProps) {
  const { systems } = useSite();
  const history = useHistory();
  if (!history.isIdle) {
    return (
      <HistoryProgress history={history} hasSystem={systems.some((each) => each.id === history.variables.system)} />
    );
  }
  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        const { system = id, network, from } = valuesOf(event.currentTarget);
        history.mutate({ system, network, from });
      }}
    >
      {isNew && (
        <Field name="system" label="System id" hint="New, or one that exists" defaultValue={id} {...ID_FIELD} />
      )}
      <HistoryOffer found={found} words={words} isOptional={false} />
      <div>
        <button type="submit" className="button primary">
          Fetch the history
        </button>
      </div>
    </form>
  );
}

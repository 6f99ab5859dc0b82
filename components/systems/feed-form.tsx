import { useMutation } from '@tanstack/react-query';
import type { FormEvent } from 'react';
import { api } from '../data/api';
import { useSite } from '../data/contexts';
import { counted } from '../data/format';
import { Problem } from '../ui/card';
import { Field, valuesOf } from '../ui/controls';
import { HistoryOffer, useArchives } from './history/history-offer';
import { HistoryProgress } from './history/history-progress';
import { useHistory } from './history/use-history';
import { ID_FIELD } from './names';
import { openSystem } from './record-oslo';
import { ZoneField } from './zone-field';

type Values = Partial<Record<string, string>>;

interface FeedFormProps {
  source: string;
  suggestedId: string;
  /** What the user searched for. Without it, history is looked for by the name that the feed gives. */
  words: string | undefined;
}

/** Tests a feed and starts recording it; then fetches its history, which so joins the feed's stations. */
export function FeedForm({ source, suggestedId, words }: FeedFormProps) {
  const { systems } = useSite();
  const history = useHistory();
  const send = ({ system, timezone, every, header }: Values, dryRun: boolean) =>
    api('POST /api/systems', { body: { system, timezone, every, source, headers: header ? [header] : [], dryRun } });
  const test = useMutation({ mutationFn: (values: Values) => send(values, true) });
  const save = useMutation({
    mutationFn: (values: Values) => send(values, false),
    onSuccess: ({ id }, { history: isWanted, network, from }) =>
      isWanted ? history.mutate({ system: id, network, from }) : openSystem(id),
  });
  const found = test.data;
  const name = words ?? found?.name;
  const archives = useArchives(name === undefined ? undefined : { network: name });

  function onSubmit(event: FormEvent<HTMLFormElement>) {
    event.preventDefault();
    (found ? save : test).mutate(valuesOf(event.currentTarget));
  }

  if (!history.isIdle) {
    return (
      <>
        <p className="notice">{save.data?.name} is being recorded.</p>
        <HistoryProgress history={history} hasSystem />
      </>
    );
  }
  return (
    <form className="stack" onSubmit={onSubmit}>
      <div className="fields" onChange={() => test.reset()}>
        <Field name="system" label="System id" hint="Its name in addresses" defaultValue={suggestedId} {...ID_FIELD} />
        <ZoneField name="timezone" label="Time zone" hint="Found unless given" />
        <Field name="every" label="Poll every" defaultValue="60s" />
        <Field name="header" label="Header" hint="Name: value, if needed" />
      </div>
      {found?.trial && (
        <div className="notice" role="status">
          <strong>{found.name}</strong> answers: {counted(found.trial.stations, 'station')} with{' '}
          {counted(found.trial.bicycles, 'bike')} ({found.trial.format}, {found.timezone}). Nothing is saved yet.
          {found.notes.map((note) => (
            <p key={note}>{note}</p>
          ))}
          {systems.some(({ id }) => id === found.id) && (
            <p>The system “{found.id}” exists, and this will become its feed.</p>
          )}
        </div>
      )}
      {archives.isFetching && <p className="small">Looking for its history…</p>}
      {archives.error && <p className="small">No history can be offered now: {archives.error.message}.</p>}
      {archives.data?.networks.length === 0 && (
        <p className="small">The public archives have no history by this name.</p>
      )}
      {archives.data && archives.data.networks.length > 0 && (
        <HistoryOffer found={archives.data} words={name} isOptional />
      )}
      <Problem error={test.error ?? save.error} />
      <div>
        <button type="submit" className="button primary" aria-busy={test.isPending || save.isPending}>
          {test.isPending || save.isPending ? 'Calling the feed…' : found ? 'Start recording' : 'Test the feed'}
        </button>
      </div>
    </form>
  );
}

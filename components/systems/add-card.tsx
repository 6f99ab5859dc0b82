import { useMutation } from '@tanstack/react-query';
import { type FormEvent, useState } from 'react';
import type { AddedSystem, CatalogueEntry } from '@/app/types';
import { sendJson } from '../data/api';
import { useSite } from '../data/contexts';
import { counted } from '../data/format';
import { Card, Problem } from '../ui/card';
import { Field, valuesOf } from '../ui/controls';
import { Badge } from '../ui/stats';
import { Table } from '../ui/table';
import { openSystem, RecordOslo } from './record-oslo';

export const ID_FIELD = { pattern: '[a-z0-9_]{1,64}', title: 'Lower-case letters, digits and _', required: true };

const idFrom = (text: string) =>
  text
    .toLowerCase()
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[^a-z0-9]+/g, '_')
    .replace(/^_|_$/g, '')
    .slice(0, 40);

function FeedForm({ source, suggestedId }: { source: string; suggestedId: string }) {
  const { systems } = useSite();
  const send = ({ header, ...values }: Record<string, string>, dryRun: boolean) =>
    sendJson<AddedSystem>('POST', '/api/systems', { ...values, source, headers: header ? [header] : [], dryRun });
  const test = useMutation({ mutationFn: (values: Record<string, string>) => send(values, true) });
  const save = useMutation({
    mutationFn: (values: Record<string, string>) => send(values, false),
    onSuccess: ({ id }) => openSystem(id),
  });
  const found = test.data;

  function onSubmit(event: FormEvent<HTMLFormElement>) {
    event.preventDefault();
    (found ? save : test).mutate(valuesOf(event.currentTarget));
  }

  return (
    <form className="stack" onSubmit={onSubmit} onChange={() => test.reset()}>
      <div className="fields">
        <Field name="system" label="System id" hint="Its name in addresses" defaultValue={suggestedId} {...ID_FIELD} />
        <Field name="timezone" label="Time zone" hint="Found unless given" />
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
      <Problem error={test.error ?? save.error} />
      <div>
        <button type="submit" className="button primary" aria-busy={test.isPending || save.isPending}>
          {test.isPending || save.isPending ? 'Calling the feed…' : found ? 'Start recording' : 'Test the feed'}
        </button>
      </div>
    </form>
  );
}

export function AddCard() {
  const [chosen, setChosen] = useState<{ source: string; id: string; name?: string }>();
  const search = useMutation({
    mutationFn: (query: string) => sendJson<{ systems: CatalogueEntry[] }>('POST', '/api/catalogue', { query }),
  });

  function onSubmit(event: FormEvent<HTMLFormElement>) {
    event.preventDefault();
    const { query = '' } = valuesOf(event.currentTarget);
    const isAddress = /^https?:\/\//i.test(query);
    setChosen(isAddress ? { source: query, id: '' } : undefined);
    if (isAddress) search.reset();
    else search.mutate(query);
  }

  const choose = (entry: CatalogueEntry) => (
    <button
      type="button"
      className="button quiet"
      aria-label={`Choose ${entry.name}`}
      onClick={() => setChosen({ source: entry.url, id: idFrom(entry.id), name: entry.name })}
    >
      Choose
    </button>
  );
  return (
    <Card
      title="Record a city"
      subtitle="GBFS, CityBikes, JCDecaux, nextbike or TfL. No feed is called until you test it."
    >
      <form className="row" onSubmit={onSubmit}>
        <input
          name="query"
          aria-label="A city's name, or a feed's address"
          placeholder="A city's name, or a feed's address"
          required
          autoComplete="off"
          style={{ flex: 1, minWidth: 0 }}
        />
        <button type="submit" className="button">
          {search.isPending ? 'Looking…' : 'Find'}
        </button>
      </form>
      <Problem error={search.error} />
      {!search.data && !chosen && <RecordOslo />}
      {search.data && !chosen && (
        <>
          {search.data.systems.length === 0 ? (
            <p role="status">The catalogue has no system like that. Try the feed's address.</p>
          ) : (
            <Table<CatalogueEntry>
              label="Systems found"
              rows={search.data.systems}
              columns={[
                {
                  title: 'System',
                  kind: 'wraps',
                  cell: ({ name, needsKey }) => (
                    <>
                      {name} {needsKey && <Badge>needs a key</Badge>}
                    </>
                  ),
                },
                { title: 'Place', kind: 'wraps', cell: ({ place, country }) => `${place}, ${country}` },
                { title: 'Record', cell: choose },
              ]}
            />
          )}
          <p className="small">
            From MobilityData's GBFS catalogue, under{' '}
            <a href="https://creativecommons.org/licenses/by/3.0/">CC BY 3.0</a>. It lists scooters and cars too, and
            each feed has its own terms.
          </p>
        </>
      )}
      {chosen?.name && <h3>{chosen.name}</h3>}
      {chosen && <FeedForm key={chosen.source} source={chosen.source} suggestedId={chosen.id} />}
    </Card>
  );
}

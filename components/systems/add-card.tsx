import { useMutation } from '@tanstack/react-query';
import { type FormEvent, useState } from 'react';
import type { CatalogueEntry } from '@/app/types';
import { api } from '../data/api';
import { Card, Problem } from '../ui/card';
import { valuesOf } from '../ui/controls';
import { Badge } from '../ui/stats';
import { Table } from '../ui/table';
import { FeedForm } from './feed-form';
import { HistoryForm } from './history/history-form';
import { extentText, networkText, useArchives } from './history/history-offer';
import { idFrom } from './names';
import { RecordOslo } from './record-oslo';

function Feeds({ entries, onChoose }: { entries: CatalogueEntry[]; onChoose(entry: CatalogueEntry): void }) {
  if (entries.length === 0)
    return <p role="status">The catalogue has no live feed like that. Try the feed's address.</p>;
  const choose = (entry: CatalogueEntry) => (
    <button type="button" className="button quiet" aria-label={`Choose ${entry.name}`} onClick={() => onChoose(entry)}>
      Choose
    </button>
  );
  return (
    <>
      <Table<CatalogueEntry>
        label="Systems found"
        rows={entries}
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
      <p className="small">
        From MobilityData's GBFS catalogue, under <a href="https://creativecommons.org/licenses/by/3.0/">CC BY 3.0</a>.
        It lists scooters and cars too, and each feed has its own terms.
      </p>
    </>
  );
}

export function AddCard() {
  const [words, setWords] = useState<string>();
  const [chosen, setChosen] = useState<{ source: string; id: string; name?: string } | 'history'>();
  const search = useMutation({
    mutationFn: (query: string) => api('POST /api/catalogue', { body: { query } }),
  });
  const archives = useArchives(words === undefined ? undefined : { network: words });
  const found = archives.data?.networks.length ? archives.data : undefined;

  function onSubmit(event: FormEvent<HTMLFormElement>) {
    event.preventDefault();
    const { query = '' } = valuesOf(event.currentTarget);
    const isAddress = /^https?:\/\//i.test(query);
    setChosen(isAddress ? { source: query, id: '' } : undefined);
    setWords(isAddress ? undefined : query);
    if (isAddress) search.reset();
    else search.mutate(query);
    if (query === words && archives.error) void archives.refetch();
  }

  return (
    <Card
      title="Record a city"
      subtitle="Its live feed from now on, and its past from the public archives. No feed is called until you test it."
    >
      <form className="row" onSubmit={onSubmit}>
        <input
          className="grows"
          name="query"
          aria-label="A city's name, or a feed's address"
          placeholder="A city's name, or a feed's address"
          required
          autoComplete="off"
        />
        <button type="submit" className="button">
          {search.isPending ? 'Looking…' : 'Find'}
        </button>
      </form>
      {!chosen && (
        <>
          <Problem error={search.error} />
          {!search.data && !found && <RecordOslo />}
          {search.data && (
            <Feeds
              entries={search.data.systems}
              onChoose={({ url, id, name }) => setChosen({ source: url, id: idFrom(id), name })}
            />
          )}
          {archives.isFetching && <p className="small">Looking for its history…</p>}
          {archives.error && <p className="small">No history can be offered now: {archives.error.message}.</p>}
          {archives.data?.notes.map((note) => (
            <p key={note} className="small">
              {note}
            </p>
          ))}
          {found && (
            <div className="offer row">
              <p className="grows">
                <strong>There is history</strong> for {found.networks.slice(0, 3).map(networkText).join('; ')}
                {found.networks.length > 3 && ' and more'}
                {found.areOne && `: ${extentText(found.networks)}`}.
                {search.data?.systems[0] && ' Choose a feed to get both.'}
              </p>
              <button type="button" className="button" onClick={() => setChosen('history')}>
                History only
              </button>
            </div>
          )}
        </>
      )}
      {chosen === 'history' && found && <HistoryForm found={found} words={words} system={idFrom(words ?? '')} isNew />}
      {typeof chosen === 'object' && (
        <>
          {chosen.name && <h3>{chosen.name}</h3>}
          <FeedForm key={chosen.source} source={chosen.source} suggestedId={chosen.id} words={words} />
        </>
      )}
    </Card>
  );
}

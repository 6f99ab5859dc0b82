'use client';

import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import type { TablePreview } from '@/app/types';
import { api } from '../../data/api';
import { useSite } from '../../data/contexts';
import { useAddress } from '../../data/use-address';
import { Shell } from '../../shell/shell';
import { Card, Problem } from '../../ui/card';
import { idFrom } from '../names';
import { type Choices, commandOf, type Destination, requestOf, withRole } from './choices';
import { FileList } from './file-list';
import { FinishCard } from './finish-card';
import { GlimpseCards } from './glimpse-cards';
import { Notes, Outcome, troublesOf } from './outcome';
import { ReadingControls } from './reading-controls';
import { RoleTable } from './role-table';
import { useImport } from './use-import';
import { type SentFile, useUpload } from './use-upload';

const COMMON_WORDS = /^(station|status|change|histor|snapshot|data|export|bike|trip|count|availab|all|old|new)/;

/** A note that only offers a flag is answered here by a control. */
const withoutFlags = (note: string) => note.replace(/ --[\w-]+ overr(ides|ules) (it|this|that)\.$/, '');

/** A word in a file's name is often its city. */
function useDestination(file: SentFile | undefined) {
  const [get] = useAddress('system');
  const ids = useSite().systems.map(({ id }) => id);
  const given = ids.find((id) => id === get('system'));
  const [chosen, setChosen] = useState<{ destination: Destination; isNew: boolean }>();
  const words = idFrom(file?.name.split('.')[0] ?? '').match(/[a-z]{3,}/g);
  const word = words?.find((each) => !COMMON_WORDS.test(each)) ?? 'city';
  let suggested = word;
  for (let n = 2; ids.includes(suggested); n++) suggested = `${word}_${n}`;
  return {
    ...(chosen ?? { destination: { system: given ?? suggested }, isNew: given === undefined }),
    onDestination: (destination: Destination, isNew: boolean) =>
      setChosen({ destination: 'name' in destination || !isNew ? destination : { system: suggested }, isNew }),
  };
}

export function ImportPage() {
  const upload = useUpload();
  const { id, path, files } = upload;
  const [choices, setChoices] = useState<Choices>({ columns: {} });
  const first = files.find(({ role }) => role === 'observations');
  const target = useDestination(first);
  const destination = { ...target.destination, name: target.destination.name?.trim() || undefined };
  const importing = useImport(path);
  const hasFiles = files.some(({ role }) => role !== 'none');

  // A new system's id changes nothing in how files are read, so typing it asks for no preview.
  const request = { ...requestOf(choices, files), system: target.isNew ? undefined : destination.system };
  const {
    data: preview,
    error,
    isFetching,
    isPlaceholderData,
  } = useQuery({
    queryKey: ['preview', id, request],
    queryFn: ({ signal }) => api('POST /api/uploads/:upload/preview', { upload: id, body: request, signal }),
    enabled: hasFiles && upload.sent === undefined,
    placeholderData: keepPreviousData,
    staleTime: Number.POSITIVE_INFINITY,
    retry: false,
  });
  const change = (changes: Partial<Choices>) => setChoices((old) => ({ ...old, ...changes }));
  const roleTable = (table: TablePreview) => (
    <RoleTable
      table={table}
      onRole={(position, role) => change({ columns: withRole(choices.columns, table, position, role) })}
    />
  );
  const foreseen = preview?.summary ? [...preview.notes, ...troublesOf(preview.summary)] : [];

  return (
    <Shell>
      <h1>Import files</h1>
      <fieldset className="stack bare" disabled={importing.isPending || importing.isSuccess}>
        <FileList upload={upload} />
        {hasFiles && (
          <Card
            title="How they are read"
            subtitle={
              preview?.table && `The first rows of ${preview.table.file}. Correct a column with the menu over it.`
            }
            actions={
              Object.keys(choices.columns).length > 0 && (
                <button type="button" className="button quiet" onClick={() => change({ columns: {} })}>
                  Reset the columns
                </button>
              )
            }
          >
            <div className="card-body reading" aria-busy={isFetching}>
              <Problem error={error ?? preview?.problem} />
              {!preview && !error && (
                <div className="placeholder skeleton" role="status">
                  Reading the first rows…
                </div>
              )}
              {preview?.table && roleTable(preview.table)}
              {preview?.list && (
                <details open={preview.problem?.includes(preview.list.file) || undefined}>
                  <summary>The station list, {preview.list.file}</summary>
                  {roleTable(preview.list)}
                </details>
              )}
              {preview && <ReadingControls preview={preview} choices={choices} onChange={change} />}
              {preview?.summary && <Outcome summary={preview.summary} isPart={preview.isPart} />}
              <Notes notes={preview?.notes.map(withoutFlags) ?? []} />
            </div>
          </Card>
        )}
      </fieldset>
      {hasFiles && preview && (
        <>
          <GlimpseCards preview={preview} />
          <FinishCard
            {...target}
            command={commandOf(choices, destination, files)}
            isReady={preview.summary !== undefined && !isPlaceholderData && upload.sent === undefined}
            importing={importing}
            onImport={() => importing.mutate({ request: { ...request, ...destination }, foreseen })}
          />
        </>
      )}
    </Shell>
  );
}

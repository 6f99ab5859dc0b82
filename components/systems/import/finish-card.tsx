import { useState } from 'react';
import { useSite } from '../../data/contexts';
import { Card, Problem } from '../../ui/card';
import { Field, Select } from '../../ui/controls';
import { ID_FIELD, idFrom } from '../names';
import { Progress } from '../progress';
import type { Destination } from './choices';
import { Notes, Outcome } from './outcome';
import type { Importing } from './use-import';

function Command({ text }: { text: string }) {
  const [copied, setCopied] = useState<string>();
  // Only a secure page has a clipboard; elsewhere a click on the command selects it.
  const copy = () =>
    navigator.clipboard?.writeText(text).then(
      () => setCopied(text),
      () => {},
    );
  return (
    <figure className="command">
      <figcaption className="row small">
        The same from the command line
        <button type="button" className="button quiet push" onClick={copy}>
          {copied === text ? 'Copied' : 'Copy'}
        </button>
      </figcaption>
      <code>{text}</code>
    </figure>
  );
}

interface FinishProps {
  destination: Destination;
  isNew: boolean;
  onDestination(destination: Destination, isNew: boolean): void;
  command: string;
  isReady: boolean;
  importing: Importing;
  onImport(): void;
}

export function FinishCard({ destination, isNew, onDestination, command, isReady, importing, onImport }: FinishProps) {
  const systems = useSite().systems;
  const { system, name = '' } = destination;
  const { isPending, data: summary, error, progress, notes, stop } = importing;
  const isTaken = isNew && systems.some(({ id }) => id === system);
  return (
    <Card title="Import">
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          onImport();
        }}
      >
        <fieldset className="fields wide-fields bare" disabled={isPending || summary !== undefined}>
          <Select
            label="Into"
            value={isNew ? '' : system}
            choices={[
              ['', 'A new system'],
              ...systems.flatMap(({ id, name, simulated }) => (simulated ? [] : [[id, name] as const])),
            ]}
            onChange={(id) => onDestination({ system: id }, id === '')}
          />
          {isNew && (
            <>
              <Field
                label="Name"
                hint="What pages call it"
                maxLength={100}
                value={name}
                onChange={({ target: { value } }) =>
                  onDestination({ name: value, system: idFrom(value) || system }, true)
                }
              />
              <Field
                label="System id"
                hint={isTaken ? 'There is one with this id already' : 'Its name in addresses and commands'}
                aria-invalid={isTaken}
                autoCapitalize="none"
                {...ID_FIELD}
                value={system}
                onChange={({ target }) => onDestination({ name, system: target.value }, true)}
              />
            </>
          )}
        </fieldset>
        {isPending && <Progress {...progress} onStop={stop} />}
        {summary && <Outcome summary={summary} />}
        {!isPending && <Notes notes={notes} isWarning />}
        <Problem error={error} />
        {summary ? (
          <a className="button primary large" href={`/s/${summary.system}`}>
            Open the overview
          </a>
        ) : (
          !isPending && (
            <button type="submit" className="button primary large" disabled={!isReady || isTaken}>
              Import
            </button>
          )
        )}
      </form>
      <Command text={command} />
    </Card>
  );
}

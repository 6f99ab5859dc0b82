'use client';

import { keepPreviousData, useMutation, useQuery, useQueryClient } from '@tanstack/react-query';
import Link from 'next/link';
import { useState } from 'react';
import type { Poll, SystemOverview } from '@/app/types';
import { getJson, sendJson, systemPath } from '../data/api';
import { useSystem } from '../data/contexts';
import { counted, DAY, number, percent, timeText, wallText } from '../data/format';
import { pointText } from '../data/use-scope';
import { PageHead } from '../shell/page-head';
import { systemKey } from '../shell/system-shell';
import { Card, Problem } from '../ui/card';
import { Check, Field, valuesOf } from '../ui/controls';
import { Badge, Stats } from '../ui/stats';
import { Table } from '../ui/table';
import { CoverageCard } from './coverage-card';
import { HealthBadge } from './systems-page';

function SettingsCard() {
  const system = useSystem();
  const client = useQueryClient();
  const [keep, setKeep] = useState(system.keep);
  const [isSure, setSure] = useState(false);
  const current = {
    name: system.name,
    centre: system.centre ? pointText(system.centre) : '',
    every: system.every,
    keep: system.keep,
    gapLimit: system.gapLimit,
  };
  const save = useMutation({
    mutationFn(values: Record<string, string>) {
      const changed = Object.entries(current).flatMap(([name, old]) =>
        (values[name] ?? '') === old ? [] : [[name, values[name] ?? null]],
      );
      return sendJson<SystemOverview>('PATCH', systemPath(system.id), Object.fromEntries(changed));
    },
    onSuccess: (saved) => client.setQueryData(systemKey(system.id), saved),
  });
  const keptDays =
    Number.parseInt(keep, 10) * (keep.endsWith('y') ? 365 : keep.endsWith('w') ? 7 : keep.endsWith('d') ? 1 : 0);
  const losesData =
    keep !== system.keep && system.first !== null && Date.parse(system.first) < Date.now() - keptDays * DAY;
  return (
    <Card title="Settings">
      <form
        className="stack"
        onChange={() => save.reset()}
        onSubmit={(event) => {
          event.preventDefault();
          save.mutate(valuesOf(event.currentTarget));
        }}
      >
        <div className="fields">
          <Field name="name" label="Name" defaultValue={current.name} required />
          <Field
            name="centre"
            label="Centre"
            hint="Latitude, longitude; empty for the stations' middle"
            defaultValue={current.centre}
          />
        </div>
        <div className="fields">
          <Field name="every" label="Poll every" hint="Such as 60s or 5m" defaultValue={current.every} required />
          <Field
            name="keep"
            label="Keep"
            hint="all, or such as 400d"
            value={keep}
            onChange={(event) => setKeep(event.target.value)}
            required
          />
          <Field
            name="gapLimit"
            label="Gap limit"
            hint="How long an observation holds"
            defaultValue={current.gapLimit}
            required
          />
        </div>
        {losesData && (
          <div className="notice warning">
            <p>Some observations are older than that, and will be deleted within the hour.</p>
            <Check checked={isSure} onChange={setSure}>
              Delete them
            </Check>
          </div>
        )}
        <Problem error={save.error} />
        <div className="row">
          <button type="submit" className="button primary" disabled={losesData && !isSure}>
            Save
          </button>
          <span className="small" role="status">
            {save.isSuccess && 'Saved.'}
          </span>
        </div>
      </form>
    </Card>
  );
}

function HealthCard() {
  const { id, feedHost, health, lastPoll, timezone } = useSystem();
  const { data, error } = useQuery({
    queryKey: ['polls', id, lastPoll?.at],
    queryFn: () => getJson<{ polls: Poll[] }>(`${systemPath(id)}/polls`),
    placeholderData: keepPreviousData,
  });
  const polls = data?.polls ?? [];
  if (!feedHost) {
    return (
      <Card title="Feed">
        <div className="placeholder">
          <p>
            This system is not being recorded. <Link href="/systems">Give it a feed</Link> under the same id to carry
            its history on.
          </p>
        </div>
      </Card>
    );
  }
  const good = polls.filter(({ outcome }) => outcome !== 'failed').length;
  return (
    <Card title="Feed" subtitle={feedHost}>
      <Stats
        items={[
          ['State', <HealthBadge key="health" health={health} />],
          ['Good polls', percent(polls.length > 0 ? good / polls.length : null), `of the last ${number(polls.length)}`],
        ]}
      />
      <Problem error={error} />
      <Table<Poll>
        label="Poll log"
        rows={polls.slice(0, 50)}
        columns={[
          { title: 'Polled', cell: ({ at }) => timeText(wallText(at, timezone)) },
          {
            title: 'Outcome',
            cell: ({ outcome }) => (
              <Badge tone={outcome === 'failed' ? 'problem' : outcome === 'frozen' ? 'warning' : 'good'}>
                {outcome}
              </Badge>
            ),
          },
          { title: 'Detail', kind: 'wraps', cell: ({ message, stations }) => message ?? counted(stations, 'station') },
        ]}
      />
    </Card>
  );
}

function RemoveCard() {
  const { id, observations } = useSystem();
  const [typed, setTyped] = useState('');
  const remove = useMutation({
    mutationFn: () => sendJson('DELETE', systemPath(id)),
    onSuccess: () => location.assign('/systems'),
  });
  return (
    <Card title="Remove" subtitle={`Deletes the system and its ${counted(observations, 'observation')} for good`}>
      <Field label={`Type ${id} to confirm`} value={typed} onChange={(event) => setTyped(event.target.value)} />
      <Problem error={remove.error} />
      <div>
        <button
          type="button"
          className="button danger"
          disabled={typed !== id || remove.isPending}
          onClick={() => remove.mutate()}
        >
          Remove this system
        </button>
      </div>
    </Card>
  );
}

export function SettingsPage() {
  const { name, credit, licence } = useSystem();
  return (
    <>
      <PageHead title="Feed and settings" lead={name} filters="none" />
      <div className="columns even">
        <SettingsCard />
        <HealthCard />
      </div>
      <CoverageCard parameters={{}} />
      <div className="columns even">
        <Card title="Credit and licence" subtitle="Name these when you publish">
          <p>Data: {credit ?? 'the source does not say whom to credit'}.</p>
          <p>
            Licence:{' '}
            {licence && /^https?:\/\//.test(licence) ? (
              <a href={licence} rel="noreferrer">
                {licence}
              </a>
            ) : (
              (licence ?? "not stated; see the operator's terms")
            )}
            .
          </p>
        </Card>
        <RemoveCard />
      </div>
    </>
  );
}

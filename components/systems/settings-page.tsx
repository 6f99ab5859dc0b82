'use client';

import { keepPreviousData, useMutation, useQuery, useQueryClient } from '@tanstack/react-query';
import Link from 'next/link';
import { useState } from 'react';
import type { Poll } from '@/app/types';
import { api } from '../data/api';
import { systemKey, useSystem } from '../data/contexts';
import { counted, DAY, number, percent, timeText, wallText } from '../data/format';
import { pointText } from '../data/use-scope';
import { PageHead } from '../shell/page-head';
import { Card, Problem } from '../ui/card';
import { Check, Field, valuesOf } from '../ui/controls';
import { Badge, Stats } from '../ui/stats';
import { Table } from '../ui/table';
import { Waiting } from '../ui/waiting';
import { CoverageCard } from './coverage-card';
import { HealthBadge } from './systems-page';

const REBUILDS = [
  ['keep-instants', 'The times are right, and only shown in the wrong zone'],
  ['keep-clock', 'Local times in files were read in the wrong zone'],
] as const;

function SettingsCard() {
  const system = useSystem();
  const client = useQueryClient();
  const [keep, setKeep] = useState(system.keep);
  const [isSure, setSure] = useState(false);
  const [overflow, setOverflow] = useState(system.overflow);
  const [timezone, setTimezone] = useState(system.timezone);
  const [rebuild, setRebuild] = useState<(typeof REBUILDS)[number][0]>();
  const needsRebuild = timezone.trim() !== system.timezone && system.observations + system.trips.count > 0;
  const current = {
    name: system.name,
    timezone: system.timezone,
    centre: system.isCentreSet && system.centre ? pointText(system.centre) : '',
    every: system.every,
    keep: system.keep,
    gapLimit: system.gapLimit,
  };
  const save = useMutation({
    mutationFn(values: Record<string, string>) {
      const changed = Object.entries(current).flatMap(([name, old]) =>
        (values[name] ?? '') === old ? [] : [[name, values[name] ?? null]],
      );
      const body = { ...Object.fromEntries(changed), overflow, rebuild: needsRebuild ? rebuild : undefined };
      return api('PATCH /api/systems/:system', { system: system.id, body });
    },
    onSuccess: (saved) => client.setQueryData(systemKey(system.id), saved),
  });
  const keptDays =
    Number.parseInt(keep, 10) * (keep.endsWith('y') ? 365 : keep.endsWith('w') ? 7 : keep.endsWith('d') ? 1 : 0);
  const losesData =
    keep !== system.keep &&
    [system.first, system.trips.first].some(
      (first) => first !== null && Date.parse(first) < Date.now() - keptDays * DAY,
    );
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
            hint="Latitude, longitude; empty to have it found"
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
        <div className="fields">
          <Field
            name="timezone"
            label="Time zone"
            hint="Such as Europe/Oslo"
            value={timezone}
            onChange={(event) => setTimezone(event.target.value)}
            required
          />
        </div>
        {needsRebuild && (
          <div className="notice warning" role="radiogroup" aria-label="What went wrong">
            <p>What is stored will be rebuilt in the new zone, and checked before it is used. What went wrong?</p>
            {REBUILDS.map(([choice, text]) => (
              <p key={choice}>
                <label className="inline">
                  <input type="radio" name="rebuild" checked={rebuild === choice} onChange={() => setRebuild(choice)} />
                  {text}
                </label>
              </p>
            ))}
            {rebuild === 'keep-clock' && (
              <p>Every observation moves to another instant. That is wrong for any that was polled.</p>
            )}
          </div>
        )}
        <Check checked={overflow} onChange={setOverflow}>
          Returns are taken beside a full rack, so no station is ever full
        </Check>
        {losesData && (
          <div className="notice warning">
            <p>Some days are older than that. Their observations and trips will be deleted within the hour.</p>
            <Check checked={isSure} onChange={setSure}>
              Delete them
            </Check>
          </div>
        )}
        {save.isPending && needsRebuild && <Waiting isSlim>Rebuilding</Waiting>}
        <Problem error={save.error} />
        <div className="row">
          <button
            type="submit"
            className="button primary"
            disabled={(losesData && !isSure) || (needsRebuild && !rebuild) || save.isPending}
          >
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
    queryFn: () => api('GET /api/systems/:system/polls', { system: id }),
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
  const { id, observations, trips } = useSystem();
  const [typed, setTyped] = useState('');
  const remove = useMutation({
    mutationFn: () => api('DELETE /api/systems/:system', { system: id }),
    onSuccess: () => location.assign('/systems'),
  });
  return (
    <Card
      title="Remove"
      subtitle={`Deletes the system and its ${counted(observations, 'observation')}${trips.count > 0 ? ` and ${counted(trips.count, 'trip')}` : ''} for good`}
    >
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

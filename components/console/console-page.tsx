'use client';

import { keepPreviousData, useQuery } from '@tanstack/react-query';
import dynamic from 'next/dynamic';
import { useState } from 'react';
import type { ConsoleReply } from '@/app/types';
import { BarChart } from '../charts/bar-chart';
import { api, request, systemPath } from '../data/api';
import { useSystem } from '../data/contexts';
import { counted, number } from '../data/format';
import { useAddress } from '../data/use-address';
import { PageHead } from '../shell/page-head';
import { Card, Problem } from '../ui/card';
import { Segmented, Select } from '../ui/controls';
import { Waiting } from '../ui/waiting';

const MOST_BARS = 400;
const LONGEST_REPLY = 100_000;

const INDICES = [
  ['bikes', 'Observations'],
  ['trips', 'Trips'],
] as const;

const SHORT_LINE = 48;

/** Indented, with whatever is short on one line. */
function pretty(json: unknown, indent = ''): string {
  const flat = JSON.stringify(json) ?? '';
  if (typeof json !== 'object' || json === null) return flat;
  const [isList, inner] = [Array.isArray(json), `${indent}  `];
  const items = Object.entries(json).map(
    ([key, value]) => (isList ? '' : `${JSON.stringify(key)}: `) + pretty(value, inner),
  );
  const [open, close] = isList ? ['[', ']'] : ['{', '}'];
  if (flat.length <= SHORT_LINE) return open + items.join(', ') + close;
  return `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${close}`;
}

function parseQuery(text: string): object {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`The query is not JSON: ${error instanceof Error ? error.message : ''}`);
  }
}

function Buckets({ table: { keys, measures, rows, csv } }: Pick<ConsoleReply, 'table'>) {
  const [get, change] = useAddress('measure');
  const measure = measures.find((each) => each === get('measure')) ?? measures.at(-1) ?? '';
  const categories = rows.slice(0, MOST_BARS).map((row) => {
    const value = row[measure];
    return {
      name: keys.map((key) => row[key]).join(' · '),
      values: { measure: typeof value === 'number' ? value : null },
    };
  });
  return (
    <Card
      title="Buckets"
      subtitle={
        rows.length > MOST_BARS
          ? `The first ${MOST_BARS} of ${number(rows.length)}; the CSV has them all`
          : counted(rows.length, 'bucket')
      }
      actions={
        <a
          className="button quiet"
          download="query.csv"
          href={`data:text/csv;charset=utf-8,${encodeURIComponent(csv)}`}
        >
          CSV
        </a>
      }
    >
      <div className="row">
        <Select
          label="Measure"
          value={measure}
          choices={measures.map((each) => [each, each])}
          onChange={(next) => change({ measure: next })}
        />
      </div>
      <BarChart
        label={`${measure} by ${keys.join(' and ')}`}
        categories={categories}
        series={[{ key: 'measure', name: measure, colour: 'var(--accent)' }]}
        format={(value) => number(value, 3)}
      />
    </Card>
  );
}

const Code = dynamic(() => import('./code'), { ssr: false, loading: () => <Waiting>Loading the editor</Waiting> });

interface EditorProps {
  query: string;
  fields: string[];
  /** Why `query` was refused. */
  error?: string;
  onRun(query: string): void;
}

function Editor({ query, fields, error, onRun }: EditorProps) {
  const [text, setText] = useState(query);
  const [shownQuery, setShownQuery] = useState(query);
  if (shownQuery !== query) {
    setShownQuery(query);
    setText(query);
  }
  return (
    <>
      <Code
        label="Query"
        text={text}
        editing={{ fields, error: text === query ? error : undefined, onChange: setText, onRun }}
      />
      <div className="row">
        <button type="button" className="button primary" onClick={() => onRun(text)}>
          Run
        </button>
        <span className="small">or Ctrl+Enter. A quotation mark brings up clauses and fields.</span>
      </div>
    </>
  );
}

export function ConsolePage() {
  const { id, observations, trips } = useSystem();
  const [get, change] = useAddress('q', 'report', 'index');
  const report = /^[a-z-]+(\?|$)/.test(get('report') ?? '') ? get('report') : undefined;
  const usual = report?.startsWith('trips') || (observations === 0 && trips.count > 0) ? 'trips' : 'bikes';
  const index = INDICES.find(([each]) => each === get('index'))?.[0] ?? usual;
  const help = useQuery({
    queryKey: ['console-help', id],
    queryFn: () => api('GET /api/systems/:system/console', { system: id }),
  });
  const { fields = [], examples = [] } = help.data?.[index] ?? {};
  const behindChart = useQuery({
    queryKey: ['searches', id, report],
    queryFn: async (): Promise<{ searches: object[] }> =>
      (await request(`${systemPath(id)}/${report}${report?.includes('?') ? '&' : '?'}format=searches`)).json(),
    enabled: report !== undefined,
  });
  const own =
    behindChart.data?.searches
      .slice(0, 4)
      .map((search, i): [string, object] => [`The chart's query ${i + 1}`, search]) ?? [];
  const choices = [...own, ...examples];
  const query = get('q') ?? pretty(choices[0]?.[1] ?? {});
  const { data, error, isFetching, refetch } = useQuery({
    queryKey: ['console', id, index, query],
    queryFn: () => api('POST /api/systems/:system/console', { system: id, query: { index }, body: parseQuery(query) }),
    enabled: !behindChart.isLoading && !help.isLoading,
    placeholderData: keepPreviousData,
    refetchOnWindowFocus: false,
  });
  const run = (next: string) => (next === query ? void refetch() : change({ q: next }));
  const reply = pretty(data?.reply);
  return (
    <>
      <PageHead
        title="Console"
        lead={`Search ${index}-${id} in Elasticsearch's query language. Nothing here can change the data.`}
        filters="none"
      />
      <div className="row">
        {trips.count > 0 && observations > 0 && (
          <Segmented
            label="What to search"
            value={index}
            choices={INDICES}
            onChange={(next) => change({ index: next, q: null, report: null })}
          />
        )}
        {choices.map(([title, example]) => (
          <button
            key={title}
            type="button"
            className="button"
            aria-pressed={pretty(example) === query}
            onClick={() => run(pretty(example))}
          >
            {title}
          </button>
        ))}
      </div>
      <Problem error={behindChart.error ?? help.error} />
      <div className="columns even">
        <Card title="Query">
          <Editor query={query} fields={fields} error={error?.message} onRun={run} />
        </Card>
        <Card
          title="Reply"
          subtitle={
            isFetching ? 'Running…' : data && !error ? `Answered in ${number(data.milliseconds)} ms` : undefined
          }
        >
          {error ? (
            <Problem error={error} />
          ) : (
            <Code
              label="Reply"
              text={reply.length > LONGEST_REPLY ? `${reply.slice(0, LONGEST_REPLY)}\n… cut here` : reply}
            />
          )}
        </Card>
      </div>
      {data && !error && data.table.rows.length > 0 && <Buckets table={data.table} />}
    </>
  );
}

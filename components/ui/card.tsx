import { type ReactNode, useId } from 'react';
import type { ReportName } from '@/app/types';
import { withQuery } from '../data/api';
import type { Loaded, ReportState } from '../data/use-report';
import { type Asked, FileLink, SaveMenu } from './save-menu';
import { Waiting } from './waiting';

interface CardProps {
  title: string;
  subtitle?: ReactNode;
  actions?: ReactNode;
  /** For the menu, beside the pictures. */
  files?: ReactNode;
  children: ReactNode;
}

export function Card({ title, subtitle, actions, files, children }: CardProps) {
  const id = useId();
  return (
    <section className="card" aria-labelledby={id}>
      <div className="card-head">
        <div>
          <h2 id={id}>{title}</h2>
          {subtitle && <p className="small">{subtitle}</p>}
        </div>
        <div className="card-actions">
          {actions}
          <SaveMenu title={title}>{files}</SaveMenu>
        </div>
      </div>
      {children}
    </section>
  );
}

export function Problem({ error }: { error: Error | string | null | undefined }) {
  return error ? (
    <p className="notice problem" role="alert">
      {typeof error === 'string' ? error : error.message}
    </p>
  ) : null;
}

type Offer = 'geojson' | 'query';

export function Downloads({ data, title, offers }: { data: Asked; title: string; offers: Offer[] }) {
  const [, , , system, report] = data.path.split('/');
  return (
    <>
      <FileLink data={data} title={title} format="csv" />
      {offers.includes('query') && (
        <a
          className="button quiet"
          href={withQuery(`/s/${system}/console`, { report: withQuery(report ?? '', data.parameters) })}
          title="Open the query behind this in the console"
          aria-label={`Query: ${title}`}
        >
          Query
        </a>
      )}
    </>
  );
}

interface ReportCardProps<Name extends ReportName> extends Omit<CardProps, 'children' | 'actions' | 'files'> {
  report: ReportState<Name>;
  offers?: Offer[];
  /** Shown in every state, so that a choice that finds nothing can be undone. */
  controls?: ReactNode;
  /** What to say when there are no rows; null to show the content anyway. */
  empty?: string | null;
  children(data: Loaded<Name>): ReactNode;
}

/** A card over one report, with its loading, empty and failed states, its notes and its downloads. */
export function ReportCard<Name extends ReportName>(props: ReportCardProps<Name>) {
  const {
    report,
    offers = ['query'],
    controls,
    empty = 'There are no observations for these dates and days.',
    children,
    ...card
  } = props;
  const { data, error, isBusy, retry } = report;

  function content() {
    if (error) {
      return (
        <div className="placeholder">
          <Problem error={error} />
          <button type="button" className="button" onClick={retry}>
            Try again
          </button>
        </div>
      );
    }
    if (!data) return <Waiting>{`Working out “${card.title}”`}</Waiting>;
    return data.rows.length === 0 && empty !== null ? (
      <div className="placeholder">
        <p>{empty}</p>
      </div>
    ) : (
      children(data)
    );
  }

  // These two stand once at the top of their pages, not under every card.
  const notes = error ? [] : (data?.notes.filter((note) => !/simulated|estimates/.test(note)) ?? []);
  const shown = error ? undefined : data;
  const formats = ['xlsx', 'excel', 'parquet', ...(offers.includes('geojson') ? (['geojson'] as const) : [])] as const;
  return (
    <Card
      {...card}
      actions={shown && <Downloads data={shown} title={card.title} offers={offers} />}
      files={
        shown && formats.map((format) => <FileLink key={format} data={shown} title={card.title} format={format} />)
      }
    >
      {controls && <div className="row">{controls}</div>}
      <div className="card-body" aria-busy={isBusy}>
        {content()}
        {data && isBusy && <Waiting isSlim>Bringing this up to date</Waiting>}
      </div>
      {notes.length > 0 && <p className="small">{notes.join(' ').replace(/; --closed exclude[^.]*/, '')}</p>}
    </Card>
  );
}

import type { MonthReport } from '@/app/types';
import { counted, monthText } from '../../data/format';
import { Problem } from '../../ui/card';
import { Progress } from '../progress';
import type { History } from './use-history';

function troubleOf(report: MonthReport): string | undefined {
  if (report.outcome === 'failed') return `is not imported: ${report.reason}`;
  if (report.outcome === 'imported') return undefined;
  return report.outcome === 'empty' ? 'has an empty file' : 'is listed, but missing from the archive';
}

/** Each month as it comes in, and what went wrong. `hasSystem` says that the system exists even with no history. */
export function HistoryProgress({ history, hasSystem }: { history: History; hasSystem: boolean }) {
  const { events, variables: request, isPending, data, error } = history;
  if (!request) return null;
  const reports = events.flatMap((event) => (event.type === 'month' ? event.report : []));
  const wanted = events.flatMap((event) => (event.type === 'found' ? event.wanted.map(({ month }) => month) : []));
  const progress = events.findLast((event) => event.type === 'progress');
  const stateOf = (month: string) =>
    reports.findLast((report) => report.month === month)?.outcome ??
    (isPending && progress?.month === month ? 'in hand' : 'waiting');
  const troubles = [
    ...events.flatMap((event) => (event.type === 'note' && event.isWarning ? event.note : [])),
    ...reports.flatMap((report) => (troubleOf(report) ? `${monthText(report.month)} ${troubleOf(report)}.` : [])),
  ];
  const imported = reports.flatMap((report) => (report.outcome === 'imported' ? report.rows : []));
  const stage = progress?.stage === 'downloading' ? 'Downloading' : 'Importing';
  const mayRetry = error !== null || data?.isIncomplete === true;
  return (
    <div className="stack">
      {isPending && (
        <Progress
          text={progress ? `${stage} ${monthText(progress.month)}` : 'Fetching the history'}
          fraction={progress?.fraction ?? (wanted.length > 0 ? reports.length / wanted.length : undefined)}
          onStop={history.stop}
        />
      )}
      {wanted.length > 0 && (
        <ul className="month-marks" aria-label="Months">
          {wanted.toSorted().map((month) => (
            <li key={month} data-state={stateOf(month)}>
              {monthText(month)}
              <span className="visually-hidden">: {stateOf(month)}</span>
            </li>
          ))}
        </ul>
      )}
      {data && (
        <p className="notice" role="status">
          {imported.length === 0
            ? 'There is nothing new.'
            : `${counted(imported.length, 'month')} imported, with ${counted(
                imported.reduce((a, b) => a + b),
                'row',
              )}.`}
        </p>
      )}
      {troubles.length > 0 && (
        <ul className="notice warning notes">
          {troubles.map((text) => (
            <li key={text}>{text}</li>
          ))}
        </ul>
      )}
      <Problem error={error} />
      {isPending ? (
        <p className="small">Keep this page open. If you leave it, the next fetch goes on from here.</p>
      ) : (
        <div className="row">
          {(hasSystem || imported.length > 0 || (data && data.had.length > 0)) && (
            <a className="button primary" href={`/s/${request.system}`}>
              Open the overview
            </a>
          )}
          {mayRetry && (
            <button type="button" className="button" onClick={() => history.mutate(request)}>
              Fetch the rest
            </button>
          )}
          {error && (
            <button type="button" className="button quiet" onClick={history.reset}>
              Back
            </button>
          )}
        </div>
      )}
    </div>
  );
}

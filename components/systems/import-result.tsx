import type { ImportEvent, ImportSummary } from '@/app/types';
import { counted, dateText, number, wallText } from '../data/format';
import { Table } from '../ui/table';

export type Finding = Exclude<ImportEvent, { type: 'progress' }>;

/** The columns that were chosen, and what the import had to say. */
export function Findings({ findings }: { findings: Finding[] }) {
  return findings.map((finding) =>
    finding.type === 'note' ? (
      <p key={finding.note} className="small">
        {finding.note}
      </p>
    ) : (
      <div key={JSON.stringify(finding)}>
        <h3>Columns of {finding.file}</h3>
        <Table
          label={`Columns of ${finding.file}`}
          rows={Object.entries(finding.columns)}
          columns={[
            { title: 'Field', cell: ([field]) => field },
            { title: 'Comes from', cell: ([, header]) => header },
          ]}
        />
        <p className="small">A time with no offset is read as {finding.timesIn}.</p>
      </div>
    ),
  );
}

export function Summary({ summary }: { summary: ImportSummary }) {
  const {
    isDryRun,
    read,
    stored,
    repeated,
    rejected,
    stations,
    unlocated,
    first = 0,
    last = 0,
    timezone,
    reasons,
    skipped,
  } = summary;
  const outcome = isDryRun ? `${number(stored)} usable` : `${number(stored)} stored, ${number(repeated)} repeated`;
  const troubles = [
    ...reasons.map(
      ({ reason, count, examples }) => `${counted(count, 'row')} rejected: ${reason}, as at ${examples.join('; ')}`,
    ),
    ...skipped.map(({ name, reason }) => `Skipped ${name}: ${reason}`),
    ...(unlocated > 0 ? [`No location for ${counted(unlocated, 'station')}; a station list can give them one.`] : []),
  ];
  return (
    <>
      <p className="notice" role="status">
        <strong>
          {counted(read, 'row')} read: {outcome}, {number(rejected)} rejected.
        </strong>{' '}
        {counted(stations, 'station')}, {dateText(wallText(first, timezone))} to {dateText(wallText(last, timezone))}.
        {isDryRun && ' Nothing is stored yet.'}
      </p>
      {troubles.length > 0 && (
        <ul className="notice warning plain-list">
          {troubles.map((text) => (
            <li key={text}>{text}</li>
          ))}
        </ul>
      )}
    </>
  );
}

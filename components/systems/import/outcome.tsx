import type { ImportSummary } from '@/app/types';
import { counted, dateText, number, wallText } from '../../data/format';

/** What was not stored, and why. */
export function troublesOf({ reasons, skipped, skippedCount }: ImportSummary): string[] {
  return [
    ...reasons.map(
      ({ reason, count, examples }) =>
        `${counted(count, 'row')} rejected: ${reason}, as at ${examples.slice(0, 2).join('; ')}`,
    ),
    ...skipped.map(({ name, reason }) => `Skipped ${name}: ${reason}`),
    ...(skippedCount > skipped.length ? [`Skipped ${counted(skippedCount - skipped.length, 'more file')}.`] : []),
  ];
}

export function Notes({ notes, isWarning }: { notes: string[]; isWarning?: boolean }) {
  return notes.length === 0 ? null : (
    <ul className={isWarning ? 'notice warning notes' : 'small notes'}>
      {[...new Set(notes)].map((text) => (
        <li key={text}>{text}</li>
      ))}
    </ul>
  );
}

/** `isPart` marks the summary of only the first rows. */
export function Outcome({ summary, isPart }: { summary: ImportSummary; isPart?: boolean }) {
  const { isDryRun, read, stored, repeated, rejected, stations, first, last, timezone } = summary;
  const noun = summary.noun === 'trip' ? 'trip' : 'row';
  const outcome = isDryRun
    ? `${number(stored + repeated)} usable`
    : `${number(stored)} stored, ${number(repeated)} repeated`;
  const dates = [
    ...new Set([first, last].flatMap((time) => (time === undefined ? [] : dateText(wallText(time, timezone))))),
  ];
  return (
    <>
      <p className="notice" role="status">
        <strong>
          {isPart ? `Of the first ${counted(read, noun)}` : `${counted(read, noun)} read`}: {outcome},{' '}
          {number(rejected)} rejected.
        </strong>{' '}
        {counted(stations, 'station')}, {dates.join(' to ')}.{isDryRun && ' Nothing is stored yet.'}
      </p>
      <Notes notes={troublesOf(summary)} isWarning />
    </>
  );
}

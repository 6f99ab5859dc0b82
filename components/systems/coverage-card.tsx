import type { Parameters } from '../data/api';
import { addDays, counted, dateText, monthText, weekdayOf } from '../data/format';
import { useReport } from '../data/use-report';
import { ReportCard } from '../ui/card';
import { Legend } from '../ui/legend';

const shade = (hours: number) =>
  `color-mix(in srgb, var(--accent) ${Math.round(22 + (78 * Math.min(24, hours)) / 24)}%, var(--surface))`;

function Month({ month, days }: { month: string; days: Map<string, { hours: number; observations: number }> }) {
  const dates = Array.from({ length: 31 }, (_, i) => addDays(`${month}-01`, i)).filter((date) =>
    date.startsWith(month),
  );
  const covered = dates.filter((date) => days.has(date)).length;
  return (
    <div>
      <h3>{monthText(month)}</h3>
      <div className="month" role="img" aria-label={`${covered} of ${dates.length} days have observations`}>
        {dates.map((date, i) => {
          const day = days.get(date);
          const title = `${dateText(date)}: ${day ? `${counted(day.hours, 'hour')}, ${counted(day.observations, 'observation')}` : 'no data'}`;
          return (
            <span
              key={date}
              className={day ? undefined : 'gap'}
              title={title}
              style={{ gridColumn: i === 0 ? weekdayOf(date) : undefined, background: day && shade(day.hours) }}
            />
          );
        })}
      </div>
    </div>
  );
}

export function CoverageCard({ parameters }: { parameters: Parameters }) {
  const report = useReport('coverage', parameters);
  return (
    <ReportCard
      title="Coverage"
      subtitle="The hours of each day that have observations; weeks start on Monday"
      report={report}
    >
      {({ rows }) => {
        const days = new Map(rows.map((row) => [row.date, row]));
        const months: string[] = [];
        for (
          let month = rows[0]?.date.slice(0, 7) ?? '';
          month && month <= (rows.at(-1)?.date ?? '');
          month = addDays(`${month}-01`, 31).slice(0, 7)
        )
          months.push(month);
        return (
          <>
            <div className="months">
              {months.map((month) => (
                <Month key={month} month={month} days={days} />
              ))}
            </div>
            <Legend>
              <li>
                1 hour
                <span className="ramp" style={{ background: `linear-gradient(90deg, ${shade(1)}, ${shade(24)})` }} />
                24
              </li>
              <li>
                <span className="ramp gap" style={{ width: 20 }} /> No data
              </li>
            </Legend>
          </>
        );
      }}
    </ReportCard>
  );
}

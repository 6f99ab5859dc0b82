import { css, FILL } from '../data/colours';
import { clock, HOURS, WEEKDAYS } from '../data/format';
import { Legend, Ramp } from '../ui/legend';
import { hourOfWeek, hourOfWeekText } from './axes';

export interface HeatCell {
  weekday: number | null;
  hour: number | null;
  value: number | null;
  detail?: string;
}

interface HeatMapProps {
  label: string;
  cells: HeatCell[];
  format(value: number): string;
  /** The ends of the colour scale; those of the data unless given. */
  range?: [number, number];
}

/** Weekdays by hours, as a real table, so that a screen reader gets the figures. */
export function HeatMap({ label, cells, format, range }: HeatMapProps) {
  const byHour = new Map(cells.map((cell) => [hourOfWeek(cell.weekday, cell.hour), cell]));
  const values = cells.flatMap(({ value }) => value ?? []);
  const [low, high] = range ?? (values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 1]);

  function square(position: number) {
    const { value = null, detail } = byHour.get(position) ?? {};
    const text = value === null ? 'no data' : [format(value), detail].filter(Boolean).join(', ');
    const style =
      value === null ? undefined : { background: css(FILL.at(high > low ? (value - low) / (high - low) : 0.5)) };
    return (
      <td
        key={position}
        className={value === null ? 'gap' : undefined}
        style={style}
        title={`${hourOfWeekText(position)}: ${text}`}
      >
        <span className="visually-hidden">{text}</span>
      </td>
    );
  }

  return (
    <>
      <table className="heat chart" aria-label={label}>
        <thead>
          <tr>
            <td />
            {HOURS.map((hour) => (
              <th key={hour} scope="col">
                <span className={hour % 6 === 0 ? undefined : 'visually-hidden'}>{clock(hour)}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {WEEKDAYS.map((name, day) => (
            <tr key={name}>
              <th scope="row">{name.slice(0, 3)}</th>
              {HOURS.map((hour) => square(day * 24 + hour))}
            </tr>
          ))}
        </tbody>
      </table>
      <Legend>
        <Ramp scale={FILL} low={format(low)} high={format(high)} />
        {values.length < 168 && (
          <li>
            <span className="ramp gap" style={{ width: 20 }} /> No data
          </li>
        )}
      </Legend>
    </>
  );
}

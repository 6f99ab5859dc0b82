import type { RowOf } from '@/app/types';
import { css, FILL, GREY } from '../data/colours';
import { counted, number, percent } from '../data/format';
import { Key, Legend, Ramp } from '../ui/legend';
import { type Mark, marksOf } from './marks';

type Station = RowOf<'stations'>;
type Look = Pick<Mark, 'colour' | 'glyph' | 'value' | 'text'>;

/** Racks of this many docks and more are drawn at full size. */
const LARGEST_RACK = 60;
const sizeOf = ({ docks }: Station) => Math.min(1, (docks ?? 20) / LARGEST_RACK);

const STALE: Look = { text: 'No recent observation' };
const CLOSED: Look = { glyph: '×', text: 'Closed' };
const filled = (value: number | null, text: string): Look =>
  value === null ? { colour: GREY, glyph: '?', text } : { colour: FILL.at(value), value, text };

function latestLook({ state, bicycles, locks, fill_ratio }: Station): Look {
  if (state === 'stale') return STALE;
  if (state === 'closed') return CLOSED;
  return filled(
    fill_ratio,
    `${counted(bicycles ?? 0, 'bike')}, ${locks === null ? 'free docks unknown' : counted(locks, 'free dock')}`,
  );
}

export const latestMarks = (stations: Station[]) =>
  marksOf(stations, (row) => ({ size: sizeOf(row), ...latestLook(row) }));

export function frameMarks(stations: Station[], frame: RowOf<'frames'>[]): Mark[] {
  const byStation = new Map(frame.map((row) => [row.station, row]));
  const lookOf = (row: RowOf<'frames'> | undefined) => {
    if (!row?.open) return row ? CLOSED : STALE;
    return filled(
      row.fill_ratio,
      `${row.fill_ratio === null ? 'Fill unknown' : `${percent(row.fill_ratio)} full`}, ${number(row.mean_bicycles, 1)} bikes on average`,
    );
  };
  return marksOf(stations, (row) => ({ size: sizeOf(row), ...lookOf(byStation.get(row.station)) }));
}

export function FillLegend() {
  return (
    <Legend>
      <Ramp scale={FILL} low="Empty" high="Full" />
      <Key colour="var(--ink-soft)" shape="ring" glyph="×">
        Closed
      </Key>
      <Key colour="var(--ink-soft)" shape="ring">
        Stale
      </Key>
      <Key colour={css(GREY)} shape="dot" glyph="?">
        Unknown
      </Key>
      <li>Size: docks</li>
    </Legend>
  );
}

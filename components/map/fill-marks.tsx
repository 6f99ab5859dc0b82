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

/** What the colours mean: the fill ratio where free docks are counted, else bikes, over the listed capacity if known. */
function basisOf(stations: Station[]) {
  type Share = (station: Station, ratio: number | null, bikes: number | null) => number | null;
  const basis = (low: string, high: string, share: Share, note?: string) => ({ low, high, share, note });
  if (stations.length === 0 || stations.some((each) => each.mean_fill_ratio !== null))
    return basis('Empty', 'Full', (_, ratio) => ratio);
  const over = (bikes: number | null, whole: number | null) =>
    bikes === null || !whole ? null : Math.min(1, bikes / whole);
  if (stations.filter(({ capacity }) => capacity).length > stations.length / 2) {
    const note = 'Free docks are not counted, so this is bikes over the listed capacity';
    return basis('Empty', 'At capacity', ({ capacity }, _, bikes) => over(bikes, capacity), note);
  }
  const most = Math.ceil(Math.max(1, ...stations.map(({ mean_bicycles }) => mean_bicycles ?? 0)) / 5) * 5;
  const note = 'Free docks are not counted, so this is the number of bikes';
  return basis('No bikes', `${most} or more`, (_station, _ratio, bikes) => over(bikes, most), note);
}

const meanText = (ratio: number | null, bikes: number | null) =>
  `${ratio === null ? '' : `${percent(ratio)} full, `}${number(bikes, 1)} bikes on average`;

export function latestMarks(stations: Station[]): Mark[] {
  const { share } = basisOf(stations);
  function lookOf(row: Station): Look {
    const { state, bicycles, locks, fill_ratio } = row;
    if (state === 'stale' || bicycles === null) return STALE;
    if (state === 'closed') return CLOSED;
    const docks = locks === null ? 'free docks unknown' : counted(locks, 'free dock');
    return filled(share(row, fill_ratio, bicycles), `${counted(bicycles, 'bike')}, ${docks}`);
  }
  return marksOf(stations, (row) => ({ size: sizeOf(row), ...lookOf(row) }));
}

/** Each station's mean over the chosen period. */
export function meanMarks(stations: Station[]): Mark[] {
  const { share } = basisOf(stations);
  return marksOf(stations, (row) => ({
    size: sizeOf(row),
    ...filled(share(row, row.mean_fill_ratio, row.mean_bicycles), meanText(row.mean_fill_ratio, row.mean_bicycles)),
  }));
}

export function frameMarks(stations: Station[], frame: RowOf<'frames'>[]): Mark[] {
  const { share } = basisOf(stations);
  const byStation = new Map(frame.map((row) => [row.station, row]));
  function lookOf(station: Station): Look {
    const row = byStation.get(station.station);
    if (!row?.open) return row ? CLOSED : STALE;
    return filled(share(station, row.fill_ratio, row.mean_bicycles), meanText(row.fill_ratio, row.mean_bicycles));
  }
  return marksOf(stations, (row) => ({ size: sizeOf(row), ...lookOf(row) }));
}

export function FillLegend({ stations = [], isOfMeans }: { stations?: Station[]; isOfMeans?: boolean }) {
  const { low, high, note } = basisOf(stations);
  return (
    <Legend>
      <Ramp scale={FILL} low={low} high={high} />
      {!isOfMeans && (
        <>
          <Key colour="var(--ink-soft)" shape="ring" glyph="×">
            Closed
          </Key>
          <Key colour="var(--ink-soft)" shape="ring">
            Stale
          </Key>
        </>
      )}
      <Key colour={css(GREY)} shape="dot" glyph="?">
        Unknown
      </Key>
      {stations.some(({ docks }) => docks !== null) && <li>Size: docks</li>}
      {note && <li>{note}</li>}
    </Legend>
  );
}

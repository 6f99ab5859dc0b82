import { useQuery, useQueryClient } from '@tanstack/react-query';
import { useEffect, useEffectEvent, useState } from 'react';
import type { RowOf, SystemOverview } from '@/app/types';
import { hourOfWeek, hourOfWeekText } from '../charts/axes';
import type { Parameters } from '../data/api';
import { useSystem } from '../data/contexts';
import { addDays, HOUR, MINUTE, offsetIn, timeText, wallText } from '../data/format';
import { useAddress } from '../data/use-address';
import { reportQuery, useReport } from '../data/use-report';
import { useScope } from '../data/use-scope';

export type TimeMode = 'real' | 'week';

export interface Frame {
  text: string;
  rows: RowOf<'frames'>[];
  /** Past the last observation, in place of `rows`. */
  forecast?: RowOf<'forecast'>[];
}

/** The frames that the slider runs over. A frame's key is what the address holds. */
interface Frames {
  count: number;
  /** The frames from this one on are forecasts. */
  observed: number;
  keyAt(index: number): number;
  indexOf(key: number): number;
  keyOf(row: RowOf<'frames'>): number;
  describe(index: number): string;
  /** The question whose answer holds this frame, and the others of its batch. */
  batchAt(index: number): Parameters;
}

const FRAMES_PER_BATCH = 24;
const FRAME_MS = 350;

const FORECAST_STEP = 30 * MINUTE;
const FORECAST_FRAMES = 24;
const FORECASTS_PER_BATCH = 6;

const minutesAhead = (frame: number) => ((frame + 1) * FORECAST_STEP) / MINUTE;

function forecastBatchAt(frame: number): Parameters {
  const first = frame - (frame % FORECASTS_PER_BATCH);
  return { horizon: Array.from({ length: FORECASTS_PER_BATCH }, (_, i) => `${minutesAhead(first + i)}m`).join() };
}

const typicalWeek = (time: Parameters): Frames => ({
  count: 168,
  observed: 168,
  keyAt: (index) => index,
  indexOf: (key) => key,
  keyOf: (row) => hourOfWeek(row.weekday, row.hour),
  describe: hourOfWeekText,
  batchAt: (index) => ({ from: time.from, to: time.to, by: 'hour-of-week', weekday: Math.floor(index / 24) + 1 }),
});

function replay(
  { first, last, stations, observations, timezone }: SystemOverview,
  time: { from?: string; to?: string },
): Frames {
  const offsetAt = (instant: number) => offsetIn(timezone, instant);
  const midnight = (date: string) => Date.parse(date) - offsetAt(Date.parse(date) - offsetAt(Date.parse(date)));
  const [oldest, newest] = [Date.parse(first ?? '') || 0, Date.parse(last ?? '') || 0];
  const from = Math.max(oldest, (time.from && midnight(time.from.slice(0, 10))) || 0);
  const to = Math.min(newest, (time.to && midnight(addDays(time.to, 1)) - 1) || newest);
  // No shorter than the time between polls, or most frames would be blank.
  const shortest = Math.max((1.5 * (newest - oldest) * stations) / Math.max(1, observations), (to - from) / 700);
  const step = [1, 5, 10, 15, 30].map((minutes) => minutes * MINUTE).find((each) => each >= shortest) ?? HOUR;
  const start = Math.floor((from + offsetAt(from)) / step) * step - offsetAt(from);
  const observed = Math.max(1, Math.floor((to - start) / step) + 1);
  const keyAt = (index: number) =>
    (index < observed ? start + index * step : newest + minutesAhead(index - observed) * MINUTE) / 1000;
  const iso = (index: number) => new Date(start + index * step).toISOString();
  return {
    count: observed + (last && to === newest ? FORECAST_FRAMES : 0),
    observed,
    keyAt,
    indexOf: (key) =>
      key * 1000 > newest
        ? observed + Math.ceil((key * 1000 - newest) / FORECAST_STEP) - 1
        : Math.floor((key * 1000 - start) / step),
    keyOf: (row) => Date.parse(row.time ?? '') / 1000,
    describe: (index) => timeText(wallText(keyAt(index) * 1000, timezone)),
    batchAt(index) {
      const batchStart = index - (index % FRAMES_PER_BATCH);
      return { by: 'time', step: `${step / MINUTE}m`, from: iso(batchStart), to: iso(batchStart + FRAMES_PER_BATCH) };
    },
  };
}

/** The time slider's state. Frames come a batch at a time, the next batch while this one plays. */
export function useTimeline(mode: TimeMode, onFrame: (frame: Frame) => void) {
  const system = useSystem();
  const { time } = useScope();
  const client = useQueryClient();
  const [get, change] = useAddress('at');
  const [isPlaying, setPlaying] = useState(false);
  const frames = mode === 'week' ? typicalWeek(time) : replay(system, time);
  const index = Math.max(0, Math.min(frames.count - 1, frames.indexOf(Number(get('at'))) || 0));
  const isForecast = index >= frames.observed;
  const asked = frames.batchAt(Math.min(index, frames.observed - 1));
  const report = useReport('frames', asked);
  const forecastAt = (frame: number) =>
    reportQuery(system.id, 'forecast', forecastBatchAt(frame - frames.observed), system.revision);
  const forecast = useQuery({ ...forecastAt(index), enabled: isForecast });
  // Until its batch has come, the last frame stays up under its own name.
  const isAnswered = JSON.stringify(report.data?.parameters) === JSON.stringify(asked);
  const batch = isForecast ? forecast.data : isAnswered ? report.data : undefined;
  const seek = (next: number) => change({ at: String(frames.keyAt(next)) }, true);

  const advance = useEffectEvent(() => {
    const ahead = (index + (isForecast ? FORECASTS_PER_BATCH : FRAMES_PER_BATCH) / 2) % frames.count;
    if (ahead >= frames.observed) void client.prefetchQuery(forecastAt(ahead));
    else void client.prefetchQuery(reportQuery(system.id, 'frames', frames.batchAt(ahead), system.revision));
    if (batch) seek((index + 1) % frames.count);
  });
  useEffect(() => {
    const timer = isPlaying ? setInterval(() => advance(), FRAME_MS) : undefined;
    return () => clearInterval(timer);
  }, [isPlaying]);

  const [key, text] = [frames.keyAt(index), frames.describe(index)];
  const show = useEffectEvent((wanted: number) => {
    const minutes = minutesAhead(index - frames.observed);
    onFrame(
      isForecast
        ? { text, rows: [], forecast: forecast.data?.rows.filter((row) => row.horizon_minutes === minutes) }
        : { text, rows: report.data?.rows.filter((row) => frames.keyOf(row) === wanted) ?? [] },
    );
  });
  useEffect(() => {
    if (batch) show(key);
  }, [batch, key]);

  const { data, error } = isForecast ? forecast : report;
  const isBusy = isForecast ? forecast.isFetching : report.isBusy;
  const { count, observed } = frames;
  return { data, error, isBusy, index, count, observed, text, seek, isPlaying, setPlaying };
}

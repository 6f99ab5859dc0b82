import { useQueryClient } from '@tanstack/react-query';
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
}

/** The frames that the slider runs over. A frame's key is what the address holds. */
interface Frames {
  count: number;
  keyAt(index: number): number;
  indexOf(key: number): number;
  keyOf(row: RowOf<'frames'>): number;
  describe(index: number): string;
  /** The question whose answer holds this frame, and the others of its batch. */
  batchAt(index: number): Parameters;
}

const FRAMES_PER_BATCH = 24;
const FRAME_MS = 350;

const typicalWeek = (time: Parameters): Frames => ({
  count: 168,
  keyAt: (index) => index,
  indexOf: (key) => key,
  keyOf: (row) => hourOfWeek(row.weekday, row.hour),
  describe: hourOfWeekText,
  batchAt: (index) => ({ from: time.from, to: time.to, by: 'hour-of-week', weekday: Math.floor(index / 24) + 1 }),
});

function realTime(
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
  const keyAt = (index: number) => (start + index * step) / 1000;
  const iso = (index: number) => new Date(keyAt(index) * 1000).toISOString();
  return {
    count: Math.max(1, Math.floor((to - start) / step) + 1),
    keyAt,
    indexOf: (key) => Math.floor((key * 1000 - start) / step),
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
  const frames = mode === 'week' ? typicalWeek(time) : realTime(system, time);
  const index = Math.max(0, Math.min(frames.count - 1, frames.indexOf(Number(get('at'))) || 0));
  const report = useReport('frames', frames.batchAt(index));
  const isReady = JSON.stringify(report.data?.parameters) === JSON.stringify(frames.batchAt(index));
  const seek = (next: number) => change({ at: String(frames.keyAt(next)) }, true);

  const advance = useEffectEvent(() => {
    const ahead = frames.batchAt((index + FRAMES_PER_BATCH / 2) % frames.count);
    void client.prefetchQuery(reportQuery(system.id, 'frames', ahead, system.revision));
    if (isReady) seek((index + 1) % frames.count);
  });
  useEffect(() => {
    const timer = isPlaying ? setInterval(() => advance(), FRAME_MS) : undefined;
    return () => clearInterval(timer);
  }, [isPlaying]);

  // Until its batch has come, the last frame stays up under its own name.
  const batch = isReady ? report.data : undefined;
  const [key, text] = [frames.keyAt(index), frames.describe(index)];
  const show = useEffectEvent((rows: RowOf<'frames'>[], wanted: number) =>
    onFrame({ text, rows: rows.filter((row) => frames.keyOf(row) === wanted) }),
  );
  useEffect(() => {
    if (batch) show(batch.rows, key);
  }, [batch, key]);

  return { report, index, count: frames.count, text, seek, isPlaying, setPlaying };
}

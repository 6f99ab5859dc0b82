import * as z from 'zod';
import { DAY, HOUR, MINUTE } from '@/lib/time/duration';
import { horizons, replayRange } from '../forecast/parameters';
import { type Calibration, replayForecasts } from '../forecast/scores';
import { columnsOf, defineReport, ratio } from '../report';

const pointsOf = ({ bins }: Calibration) =>
  bins
    .filter(({ cases }) => cases > 0)
    .map(({ cases, promised, happened }) => ({ cases, promised: promised / cases, happened: happened / cases }));

export const forecastAccuracy = defineReport({
  summary: 'the errors of the forecast over the last week, beside those of two simple rules',
  parameters: z.object({
    horizon: horizons
      .default([30 * MINUTE, HOUR, 3 * HOUR, 6 * HOUR, DAY])
      .describe('how far ahead, from 10m to 24h; several are joined by commas (30m,1h,3h,6h,24h)'),
  }),
  async run(scope, { horizon }) {
    const range = await replayRange(scope);
    const scores = (range ? await replayForecasts(scope, range, horizon) : []).filter(({ bike }) => bike.cases > 0);
    const unscored = horizon.filter((each) => !scores.some((score) => score.horizon === each));
    if (unscored.length > 0) {
      const minutes = unscored.map((each) => each / MINUTE).join(', ');
      scope.notes.push(
        `Nothing could be scored at ${minutes} minutes: that takes a day of history, and observations that far apart.`,
      );
    }
    return {
      columns: columnsOf(
        'horizon_minutes',
        'method',
        'cases',
        ['brier', 6],
        ['rmse', 4],
        ['band_coverage', 4],
        ['dock_brier', 6],
      ),
      rows: scores.map(({ horizon, rival, bike, dock, squares, inBand }) => ({
        horizon_minutes: horizon / MINUTE,
        method: rival,
        cases: bike.cases,
        brier: bike.squares / bike.cases,
        rmse: Math.sqrt(squares / bike.cases),
        band_coverage: rival === 'nothing-changes' ? null : inBand / bike.cases,
        dock_brier: ratio(dock.squares, dock.cases),
      })),
      facts: {
        from: range ? scope.iso(range.from) : null,
        to: range ? scope.iso(range.to) : null,
        calibration: scores
          .filter(({ rival }) => rival === 'forecast')
          .map(({ horizon, bike, dock }) => ({
            horizon_minutes: horizon / MINUTE,
            bike: pointsOf(bike),
            dock: pointsOf(dock),
          })),
      },
    };
  },
});

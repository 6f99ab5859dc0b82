import type { ReportReply } from '@/app/types';
import type { Axis, Point } from '../charts/axes';
import { LineChart, type Series } from '../charts/line-chart';
import { counted, duration, percent } from '../data/format';
import { useAddress, useChoice } from '../data/use-address';
import { WANTED } from '../stations/station-page';
import { Card } from '../ui/card';
import { Segmented } from '../ui/controls';
import { spanText } from './words';

type Calibration = ReportReply<'forecast-accuracy'>['facts']['calibration'];

/** A share of fewer cases than this is mostly luck. */
const FEWEST_CASES = 30;

const SERIES: Series[] = [
  { key: 'happened', name: 'How often there was one', colour: 'var(--accent)' },
  { key: 'promised', name: 'If the chances were perfect', colour: 'var(--line-strong)', shape: 'dashed' },
];

/** Whether things that were given a chance of 70% happen seven times in ten. */
export function CalibrationCard({ calibration }: { calibration: Calibration }) {
  const [get, change] = useAddress('ahead');
  const [wanted, setWanted] = useChoice('find', ['bike', 'dock']);
  const shown = calibration.find((each) => String(each.horizon_minutes) === (get('ahead') ?? '60')) ?? calibration[0];
  if (!shown) return null;
  const bins = shown[wanted].filter(({ cases }) => cases >= FEWEST_CASES);
  const points = bins.map(({ promised, happened }): Point => ({ x: promised, promised, happened }));
  const axis: Axis = {
    domain: [0, 1],
    ticks: [0.1, 0.3, 0.5, 0.7, 0.9],
    tick: (x) => percent(x),
    describe: (x) =>
      `Given about ${percent(x)}: ${counted(bins.find(({ promised }) => promised === x)?.cases ?? 0, 'case')}`,
  };
  const furthest = Math.max(0, ...bins.map(({ promised, happened }) => Math.abs(promised - happened)));
  return (
    <Card
      title="Can the chances be trusted?"
      subtitle={`The chance of a ${wanted} that was given ${spanText(shown.horizon_minutes)} ahead, and what came of it`}
    >
      <div className="row">
        <Segmented label="What to find" value={wanted} choices={WANTED} onChange={setWanted} />
        <Segmented
          label="How far ahead"
          value={String(shown.horizon_minutes)}
          choices={calibration.map(
            ({ horizon_minutes }) => [String(horizon_minutes), duration(horizon_minutes)] as const,
          )}
          onChange={(ahead) => change({ ahead })}
        />
      </div>
      {bins.length === 0 ? (
        <p className="notice">
          {shown[wanted].length === 0 ? 'Free docks are not counted.' : 'There are too few cases to tell.'}
        </p>
      ) : (
        <>
          <LineChart
            label="Calibration"
            points={points}
            series={SERIES}
            axis={axis}
            max={1}
            height={230}
            format={(value) => percent(value)}
          />
          <p className="small">
            The nearer the two lines, the better. They are at most{' '}
            {counted(Math.round(100 * furthest), 'percentage point')} apart.
          </p>
        </>
      )}
    </Card>
  );
}

import {
  Area,
  CartesianGrid,
  ComposedChart,
  Line,
  ReferenceArea,
  ResponsiveContainer,
  Tooltip,
  XAxis,
  YAxis,
} from 'recharts';
import { Key, Legend } from '../ui/legend';
import type { Axis, Point } from './axes';

export interface Series {
  key: string;
  name: string;
  colour: string;
  /** A band's values are pairs: low and high. */
  shape?: 'line' | 'dashed' | 'band';
}

interface LineChartProps {
  label: string;
  points: Point[];
  series: Series[];
  axis: Axis;
  format(value: number): string;
  /** The top of the scale; what fits the data unless given. */
  max?: number;
  height?: number;
  /** Each value holds until the next. */
  isStepped?: boolean;
  marked?: [from: number, to: number];
  hasLegend?: boolean;
}

export function LineChart({
  label,
  points,
  series,
  axis,
  format,
  max,
  height = 280,
  isStepped,
  marked,
  hasLegend = true,
}: LineChartProps) {
  const valueText = (value: Point[string]) =>
    typeof value === 'number' ? format(value) : (value?.map(format).join(' to ') ?? 'no data');
  const hasValue = (index: number, key: string) => typeof points[index]?.[key] === 'number';
  return (
    <>
      {hasLegend && (
        <Legend>
          {series.map(({ key, name, colour, shape }) => (
            <Key key={key} colour={colour} shape={shape}>
              {name}
            </Key>
          ))}
        </Legend>
      )}
      <div className="chart">
        <ResponsiveContainer height={height} initialDimension={{ width: 300, height }}>
          <ComposedChart data={points} aria-label={label} margin={{ top: 8, right: 10, bottom: 0, left: 0 }}>
            <CartesianGrid stroke="var(--line)" vertical={axis.namesStretches === true} />
            <XAxis
              type="number"
              dataKey="x"
              domain={axis.domain}
              ticks={axis.ticks}
              tickFormatter={axis.tick}
              tick={axis.namesStretches ? { textAnchor: 'start', dx: 4 } : true}
              interval={axis.namesStretches ? 0 : 'equidistantPreserveStart'}
              tickLine={false}
              stroke="var(--line-strong)"
            />
            <YAxis width={44} domain={[0, max ?? 'auto']} tickFormatter={format} tickLine={false} axisLine={false} />
            {marked && (
              <ReferenceArea
                x1={Math.max(marked[0], axis.domain[0])}
                x2={Math.min(marked[1], axis.domain[1])}
                fill="var(--inside)"
                fillOpacity={0.18}
              />
            )}
            <Tooltip
              isAnimationActive={false}
              cursor={{ stroke: 'var(--line-strong)' }}
              content={({ label: x }) => {
                const point = points.find((each) => each.x === x);
                return point ? (
                  <div className="tooltip">
                    <strong>{axis.describe(point.x)}</strong>
                    {series.map(({ key, name, colour }) => (
                      <div key={key}>
                        <span style={{ color: colour }}>●</span> {name}: {valueText(point[key])}
                      </div>
                    ))}
                  </div>
                ) : null;
              }}
            />
            {series.map(({ key, colour, shape }) =>
              shape === 'band' ? (
                <Area
                  key={key}
                  dataKey={(point: Point) => point[key]}
                  stroke="none"
                  fill={colour}
                  fillOpacity={0.2}
                  activeDot={false}
                  isAnimationActive={false}
                />
              ) : (
                <Line
                  key={key}
                  dataKey={(point: Point) => point[key]}
                  type={isStepped ? 'stepAfter' : 'linear'}
                  stroke={colour}
                  strokeWidth={shape === 'dashed' || points.length > 400 ? 1.4 : 2.2}
                  strokeDasharray={shape === 'dashed' ? '4 3' : undefined}
                  strokeLinejoin="round"
                  isAnimationActive={false}
                  // A value with a gap on both sides has no line to show it.
                  dot={({ cx, cy, index }) =>
                    hasValue(index, key) && !hasValue(index - 1, key) && !hasValue(index + 1, key) ? (
                      <circle key={index} cx={cx} cy={cy} r={3} fill={colour} />
                    ) : null
                  }
                />
              ),
            )}
          </ComposedChart>
        </ResponsiveContainer>
      </div>
    </>
  );
}

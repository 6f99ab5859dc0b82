import {
  Bar,
  CartesianGrid,
  BarChart as Chart,
  ReferenceLine,
  ResponsiveContainer,
  Tooltip,
  XAxis,
  YAxis,
} from 'recharts';
import { Key, Legend } from '../ui/legend';
import type { Series } from './line-chart';

export interface Category {
  name: string;
  /** In the tooltip, in place of the name. */
  detail?: string;
  values: Partial<Record<string, number | null>>;
}

interface BarChartProps {
  label: string;
  categories: Category[];
  series: Series[];
  format(value: number): string;
  height?: number;
}

export function BarChart({ label, categories, series, format, height = 230 }: BarChartProps) {
  const valueText = (value: number | null | undefined) => (typeof value === 'number' ? format(value) : 'no data');
  return (
    <>
      <Legend>
        {series.map(({ key, name, colour }) => (
          <Key key={key} colour={colour} shape="dot">
            {name}
          </Key>
        ))}
      </Legend>
      <div className="chart">
        <ResponsiveContainer height={height} initialDimension={{ width: 300, height }}>
          <Chart
            data={categories}
            aria-label={label}
            barGap={1}
            barCategoryGap="18%"
            margin={{ top: 8, right: 6, bottom: 0, left: 0 }}
          >
            <CartesianGrid stroke="var(--line)" vertical={false} />
            <XAxis dataKey="name" tickLine={false} axisLine={false} interval="equidistantPreserveStart" />
            <YAxis width="auto" tickFormatter={format} tickLine={false} axisLine={false} />
            <ReferenceLine y={0} stroke="var(--line-strong)" />
            <Tooltip
              isAnimationActive={false}
              cursor={{ fill: 'var(--sunken)' }}
              content={({ label: name }) => {
                const category = categories.find((each) => each.name === name);
                return category ? (
                  <div className="tooltip">
                    <strong>{category.detail ?? category.name}</strong>
                    {series.map((each) => (
                      <div key={each.key}>
                        <span style={{ color: each.colour }}>●</span> {each.name}:{' '}
                        {valueText(category.values[each.key])}
                      </div>
                    ))}
                  </div>
                ) : null;
              }}
            />
            {series.map(({ key, colour }) => (
              <Bar
                key={key}
                dataKey={(category: Category) => category.values[key]}
                fill={colour}
                radius={2}
                maxBarSize={40}
                isAnimationActive={false}
              />
            ))}
          </Chart>
        </ResponsiveContainer>
      </div>
    </>
  );
}

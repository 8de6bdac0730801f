import type { EChartsOption } from 'echarts';
import { formatLength, MINUTE_MS } from '../ui/format.js';
import { Chart } from './Chart.js';
import { fillOf, type Paint } from './paint.js';
import { hoveredIndex, tooltipOf } from './tooltip.js';

export interface Bars extends Paint {
  label: string;
  values: (number | null)[];
}

export interface Axis {
  categories: string[];
  /** Longer names of the categories, for the tooltip. */
  titles?: string[];
  /** Which categories get a label. By default, as many as fit. */
  labelled?: (index: number) => boolean;
  /** Horizontal bars, one row a category. */
  rows?: boolean;
}

interface BarChartProps extends Axis {
  label: string;
  series: Bars[];
  format: (value: number) => string;
  stacked?: boolean;
  max?: number;
  /** The distance between ticks of the value axis. */
  step?: number;
  height?: number;
}

const LENGTH_STEPS_MS = [1 / 6, 1, 2, 5, 10, 15, 30, 60, 120, 360, 720, 1440].map((minutes) => minutes * MINUTE_MS);

/** Left to itself, an axis of milliseconds would have ticks at lengths such as 33 min 20 s. */
function lengthStep(series: Bars[]): number | undefined {
  const longestMs = Math.max(0, ...series.flatMap(({ values }) => values.map((value) => value ?? 0)));
  return LENGTH_STEPS_MS.find((stepMs) => longestMs / stepMs <= 6);
}

export function BarChart(props: BarChartProps) {
  const { label, categories, titles = categories, series, format, rows, stacked, max } = props;
  const step = props.step ?? (format === formatLength ? lengthStep(series) : undefined);
  const rowHeight = stacked ? 32 : 14 + 14 * series.length;
  const height = props.height ?? (rows ? 40 + categories.length * rowHeight : 260);

  const categoryAxis = {
    type: 'category',
    data: categories,
    inverse: rows,
    axisLabel: { width: 220, overflow: 'truncate', fontSize: rows ? 12 : 11, interval: props.labelled ?? 'auto' },
  } as const;
  const valueAxis = {
    type: 'value',
    max: max ?? (step ? (extent: { max: number }) => Math.ceil(extent.max / step) * step : undefined),
    interval: step,
    axisLabel: { formatter: (value: number) => format(value) },
  } as const;

  const option = {
    grid: { left: 0, right: rows ? 24 : 4, top: 10, bottom: 0 },
    xAxis: rows ? valueAxis : categoryAxis,
    yAxis: rows ? categoryAxis : valueAxis,
    tooltip: {
      trigger: 'axis',
      axisPointer: { type: 'shadow' },
      formatter(hovered) {
        const index = hoveredIndex(hovered);
        const lines = series.flatMap(({ label: name, colour, values }) => {
          const value = values[index];
          return value == null ? [] : [{ name, colour, value: format(value) }];
        });
        return tooltipOf(titles[index] ?? '', stacked && !rows ? lines.reverse() : lines);
      },
    },
    series: series.map((bars) => ({
      id: bars.label,
      type: 'bar',
      stack: stacked ? 'all' : undefined,
      data: bars.values,
      barMaxWidth: rows ? 20 : 120,
      barCategoryGap: rows ? '30%' : '14%',
      itemStyle: { color: fillOf(bars), borderRadius: stacked ? 0 : 2 },
      emphasis: { disabled: true },
    })),
  } satisfies EChartsOption;

  // A merged option would keep the axes of the other direction.
  return <Chart key={String(rows)} label={label} option={option} height={height} />;
}

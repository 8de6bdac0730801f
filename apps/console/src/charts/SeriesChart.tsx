import { MINUTE_MS } from '#rules';
import type { BarSeriesOption, EChartsOption, LineSeriesOption } from 'echarts';
import { useIsPhone } from '../ui/Page.js';
import { Chart } from './Chart.js';
import { fillOf, type Paint } from './paint.js';
import { hoveredIndex, tooltipOf } from './tooltip.js';

export interface Series extends Paint {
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

interface SeriesChartProps extends Axis {
  label: string;
  series: Series[];
  format: (value: number) => string;
  stacked?: boolean;
  /** Lines in place of bars. */
  lines?: boolean;
  max?: number;
  /** The distance between ticks of the value axis. */
  step?: number | ((series: Series[]) => number | undefined);
  height?: number;
}

const LENGTH_STEPS_MS = [1 / 6, 1, 2, 5, 10, 15, 30, 60, 120, 360, 720, 1440].map((minutes) => minutes * MINUTE_MS);

/** Left to itself, an axis of milliseconds would have ticks at lengths such as 33 min 20 s. */
export function lengthStep(series: Series[]): number | undefined {
  const longestMs = Math.max(0, ...series.flatMap(({ values }) => values.map((value) => value ?? 0)));
  return LENGTH_STEPS_MS.find((stepMs) => longestMs / stepMs <= 6);
}

function barsOf(series: Series, { rows, stacked }: SeriesChartProps): BarSeriesOption {
  return {
    id: series.label,
    type: 'bar',
    stack: stacked ? 'all' : undefined,
    data: series.values,
    barMaxWidth: rows ? 20 : 120,
    barCategoryGap: rows ? '30%' : '14%',
    itemStyle: { color: fillOf(series), borderRadius: stacked ? 0 : 2 },
    emphasis: { disabled: true },
  };
}

function lineOf({ label, values, colour, texture }: Series): LineSeriesOption {
  return {
    id: label,
    type: 'line',
    data: values,
    color: colour,
    symbol: 'circle',
    showAllSymbol: true,
    symbolSize: values.length > 48 ? 2 : 6,
    lineStyle: { type: texture ? 'dashed' : 'solid' },
    areaStyle: { opacity: 0.1 },
    emphasis: { disabled: true },
  };
}

export function SeriesChart(props: SeriesChartProps) {
  const { label, categories, titles = categories, series, format, rows, stacked, max } = props;
  const step = typeof props.step === 'function' ? props.step(series) : props.step;
  const isPhone = useIsPhone();
  const rowHeight = stacked ? 32 : 14 + 14 * series.length;
  const height = props.height ?? (rows ? 40 + categories.length * rowHeight : 260);

  const categoryAxis = {
    type: 'category',
    data: categories,
    inverse: rows,
    axisLabel: {
      width: isPhone ? 130 : 220,
      overflow: isPhone && rows ? 'breakAll' : 'truncate',
      fontSize: rows && !isPhone ? 12 : 11,
      interval: props.labelled ?? 'auto',
    },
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
    series: series.map((one) => (props.lines ? lineOf(one) : barsOf(one, props))),
  } satisfies EChartsOption;

  // A merged option would keep the axes of the other direction.
  return <Chart key={String(rows)} label={label} option={option} height={height} />;
}

import type { Schemas } from '#client';
import { SeriesChart, type Axis } from '../charts/SeriesChart.js';
import { formatShare, sum } from '../ui/format.js';
import { MODE_LOOKS, STACKED_MODES } from './looks.js';

/** One bar a category, divided among the modes. */
export function ModeShares({ times, ...axis }: Axis & { times: Schemas['ModeTimes'][]; height?: number }) {
  const series = STACKED_MODES.map((mode) => ({
    ...MODE_LOOKS[mode],
    values: times.map((ms) => ms[mode] / sum(Object.values(ms)) || 0),
  }));
  return (
    <SeriesChart
      {...axis}
      label="Share of time in each mode"
      series={series}
      format={formatShare}
      max={1}
      step={0.25}
      stacked
    />
  );
}

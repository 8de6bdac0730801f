import { HOUR_MS, MINUTE_MS } from '#rules';
import type { Axis } from '../charts/SeriesChart.js';
import { formatClock, formatDay } from '../ui/format.js';
import type { Period } from '../ui/period.js';

export type Interval = 'hour' | 'day';

/** A recent period begins on the hour and ends on the minute, which the service answers from its rollups. */
export function queryPeriod({ lengthMs, toMs }: Period, nowMs: number): { from: string; to: string } {
  const endMs = toMs ?? nowMs - (nowMs % MINUTE_MS);
  const startMs = endMs - lengthMs;
  const fromMs = toMs === undefined ? startMs - (startMs % HOUR_MS) : startMs;
  return { from: new Date(fromMs).toISOString(), to: new Date(endMs).toISOString() };
}

export function timeAxis(items: { start: string }[], interval: Interval): Axis {
  const days = items.map(({ start }) => formatDay(start));
  if (interval === 'day') return { categories: days };
  const clocks = items.map(({ start }) => formatClock(start));
  const titles = clocks.map((clock, index) => `${days[index]}, from ${clock}`);
  if (items.length <= 48) return { categories: clocks, titles };
  return { categories: days, titles, labelled: (index) => index > 0 && days[index] !== days[index - 1] };
}

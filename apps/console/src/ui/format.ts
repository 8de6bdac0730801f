import { DAY_MS, HOUR_MS, MINUTE_MS } from '#rules';

/** Stands where there is no value. */
export const NOTHING = '–';

const UNITS = [
  ['d', DAY_MS],
  ['h', HOUR_MS],
  ['min', MINUTE_MS],
  ['s', 1000],
] as const;

/** A length in its two largest units: `2 h 5 min`. */
export function formatLength(lengthMs: number | null): string {
  if (lengthMs === null) return NOTHING;
  if (lengthMs < 1000) return lengthMs < 1 ? '0 s' : `${Math.floor(lengthMs)} ms`;
  const largest = UNITS.findIndex(([, unitMs]) => lengthMs >= unitMs);
  return UNITS.map(([unit, unitMs], index) => {
    const restMs = index === largest ? lengthMs : lengthMs % (UNITS[index - 1]?.[1] ?? Infinity);
    return { unit, count: Math.floor(restMs / unitMs) };
  })
    .slice(largest, largest + 2)
    .filter(({ count }) => count > 0)
    .map(({ unit, count }) => `${formatCount(count)} ${unit}`)
    .join(' ');
}

/** `12 min ago`, `in 2 h 5 min`. */
export function formatRelative(atMs: number, nowMs: number): string {
  const distanceMs = Math.abs(atMs - nowMs);
  if (distanceMs < 5000) return 'now';
  const grainMs = distanceMs < MINUTE_MS ? 5000 : distanceMs < 10 * DAY_MS ? MINUTE_MS : DAY_MS;
  const length = formatLength(distanceMs - (distanceMs % grainMs));
  return atMs < nowMs ? `${length} ago` : `in ${length}`;
}

function timeFormat(options: Intl.DateTimeFormatOptions): (time: number | string) => string {
  const format = new Intl.DateTimeFormat('en-GB', options);
  return (time) => format.format(new Date(time));
}

/** These three are in the browser's time zone. */
export const formatTime = timeFormat({ dateStyle: 'medium', timeStyle: 'medium' });
export const formatClock = timeFormat({ timeStyle: 'short' });
export const formatDay = timeFormat({ day: 'numeric', month: 'short' });

export const TIME_ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone;
export const TIME_ZONES = [...new Set(['UTC', ...Intl.supportedValuesOf('timeZone')])];

export function formatCount(count: number): string {
  return count.toLocaleString('en', { maximumFractionDigits: 1 });
}

export function formatShare(part: number, whole = 1): string {
  return whole > 0 ? (part / whole).toLocaleString('en', { style: 'percent', maximumFractionDigits: 1 }) : NOTHING;
}

/** `1 device`, `1,200 devices`. */
export function countOf(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

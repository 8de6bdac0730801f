const UNITS_MS = { d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000, ms: 1 };
const DURATION_PART = /(\d+(?:\.\d+)?)\s*(ms|min|[dhms])\s*/g;

/** Such as `1h 30m`. It keeps the largest `parts` units; `Infinity` makes it exact. */
export function formatDuration(durationMs: number, parts = 2): string {
  let restMs = Math.round(Math.abs(durationMs));
  const counts = Object.entries(UNITS_MS).map(([unit, unitMs]) => {
    const count = Math.floor(restMs / unitMs);
    restMs %= unitMs;
    return { unit, count };
  });
  const first = counts.findIndex(({ count }) => count > 0);
  if (first < 0) return '0s';
  const shown = counts.slice(first, first + parts).filter(({ count }) => count > 0);
  return (durationMs < 0 ? '-' : '') + shown.map(({ unit, count }) => `${count}${unit}`).join(' ');
}

/** Reads `90s`, `1h30m` or `2d` as milliseconds. A bare number has no unit, so it is not a duration. */
export function readDuration(text: string): number | undefined {
  if (text.length > 100 || !text.trim() || text.trim().replace(DURATION_PART, '')) return undefined;
  let totalMs = 0;
  for (const [, count, unit] of text.matchAll(DURATION_PART)) {
    totalMs += Number(count) * UNITS_MS[unit === 'min' ? 'm' : (unit as keyof typeof UNITS_MS)];
  }
  return Math.round(totalMs);
}

/** Node gives no name when TZ holds none that it knows, and then keeps UTC. */
export function localZone(): string {
  return Intl.DateTimeFormat().resolvedOptions().timeZone || 'UTC';
}

/** In the local zone, such as `2026-03-01 23:10:00`. */
export function formatTime(time: string | number): string;
export function formatTime(time: string | number | null): string | null;
export function formatTime(time: string | number | null): string | null {
  if (time === null) return null;
  const date = new Date(time);
  const local = new Date(date.getTime() - date.getTimezoneOffset() * UNITS_MS.m);
  return local.toISOString().replace('T', ' ').slice(0, -5);
}

/** Such as `in 5m` or `2h 10m ago`. */
export function formatRelative(time: string | number, nowMs = Date.now()): string {
  const aheadMs = Math.round((new Date(time).getTime() - nowMs) / 1000) * 1000;
  if (aheadMs === 0) return 'now';
  return aheadMs > 0 ? `in ${formatDuration(aheadMs)}` : `${formatDuration(-aheadMs)} ago`;
}

import type { Mode } from '#doze';

export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

export type ModeTimes = Record<Mode, number>;

export function emptyModeTimes(): ModeTimes {
  return { none: 0, light: 0, deep: 0, maintenance: 0, off: 0, unknown: 0 };
}

export function runningMsOf({ none, light, deep, maintenance }: ModeTimes): number {
  return none + light + deep + maintenance;
}

/** A count for each 24 hours that devices ran. Time that was off or unknown would only water it down. */
export function perDay(count: number, ms: ModeTimes): number | null {
  const runningMs = runningMsOf(ms);
  return runningMs > 0 ? (count * DAY_MS) / runningMs : null;
}

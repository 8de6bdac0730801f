import { isUnset, MAX_ADJUSTMENT_MS, MAX_QUIET_MS, type Calendar } from '../recording/index.js';
import { datedNear, type Stamp } from '../text/index.js';

/**
 * Puts a log's stamps on the calendar, counting back from the last one whose clock was set, and closing the gap wherever
 * the clock jumped. `isDated` is false when there is none, so that the dates are made up.
 */
export function placeStamps(
  stamps: Stamp[],
  calendar: Calendar,
): { timesMs: number[]; jumps: number; isDated: boolean } {
  const timesMs = new Array<number>(stamps.length);
  const lastSet = stamps.findLastIndex((stamp) => !isUnset(stamp));
  let nextDated: Stamp | undefined;
  let nextClockMs: number | undefined;
  let shiftMs = 0;
  let errorMs = 0;
  let jumps = 0;
  for (let index = stamps.length - 1; index >= 0; index -= 1) {
    let stamp = stamps[index] as Stamp;
    // A clock that was never set has a year, but not one worth keeping.
    if (lastSet < 0) stamp = { ...stamp, hasYear: false };
    if (!isUnset(stamp)) {
      stamp = nextDated ? datedNear(stamp, nextDated) : calendar.dated(stamp);
      nextDated = stamp;
    }
    const clockMs = calendar.timeOf(stamp, (nextClockMs ?? -Infinity) + MAX_ADJUSTMENT_MS);
    const gapMs = (nextClockMs ?? clockMs) - clockMs;
    if (gapMs < -MAX_ADJUSTMENT_MS || gapMs > MAX_QUIET_MS) {
      shiftMs += gapMs;
      jumps += 1;
    }
    if (index === lastSet) errorMs = shiftMs;
    timesMs[index] = clockMs + shiftMs;
    nextClockMs = clockMs;
  }
  return { timesMs: timesMs.map((timeMs) => timeMs - errorMs), jumps, isDated: lastSet >= 0 };
}

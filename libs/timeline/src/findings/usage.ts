import { isAtRest, lengthOf, nearAlarmMs, type Interval, type Replay } from '../agreement/index.js';

/** How a device was used over an excerpt. */
export interface Usage {
  runningMs: number;
  chargingMs: number;
  /** The longest time with the screen off and the charger out. */
  longestRestMs: number;
  /** The longest time in reported idle with the screen on or the charger in. */
  longestIdleInUseMs: number;
  /** Time at rest with an alarm clock too near for deep Doze to move on. */
  nearAlarmMs: number;
  deepMs: number;
  motions: number;
}

function longestOf(intervals: readonly Interval[], holds: (interval: Interval) => boolean): number {
  let [longestMs, currentMs] = [0, 0];
  for (const interval of intervals) {
    currentMs = holds(interval) ? currentMs + interval.to - interval.from : 0;
    longestMs = Math.max(longestMs, currentMs);
  }
  return longestMs;
}

export function usageOf({ intervals, spans }: Replay): Usage {
  const running = intervals.filter(({ status }) => status === 'running');
  const isIdle = ({ reported }: Interval): boolean => reported !== null && reported !== 'none';
  return {
    runningMs: lengthOf(running),
    chargingMs: lengthOf(running.filter(({ charging }) => charging)),
    longestRestMs: longestOf(intervals, isAtRest),
    longestIdleInUseMs: longestOf(intervals, (interval) => isIdle(interval) && !isAtRest(interval)),
    nearAlarmMs: intervals.filter(isAtRest).reduce((totalMs, interval) => totalMs + nearAlarmMs(interval), 0),
    deepMs: lengthOf(spans.filter(({ mode }) => mode === 'deep')),
    motions: intervals.filter(({ event }) => event?.body.type === 'motion').length,
  };
}

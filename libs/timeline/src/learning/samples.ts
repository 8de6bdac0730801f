import { isAtRest, type Interval } from '../agreement/index.js';

/** A shorter period was ended by a `step` command, and not by its timer. */
const MIN_TIMED_STAY_MS = 5000;

/** From the moment that a device turns dark and unplugged until something disturbs it. */
export interface Stretch {
  lengthMs: number;
  /** How long it took to the first report of each kind of idle, if one came. */
  toLightMs: number | null;
  toDeepMs: number | null;
}

export function stretchesOf(intervals: readonly Interval[]): Stretch[] {
  const stretches: Stretch[] = [];
  let open: { from: number; stretch: Stretch } | null = null;
  for (const [index, interval] of intervals.entries()) {
    const { event, from, to, reported } = interval;
    const before = intervals[index - 1];
    const leftIdle = reported === 'none' && before?.reported !== 'none' && before?.reported !== null;
    const isDisturbed = event?.body.type === 'motion' || event?.body.type === 'boot' || leftIdle || before?.to !== from;
    if (!isAtRest(interval) || isDisturbed) open = null;
    // Only a stretch whose start was seen can be timed.
    const turnsDark = before?.status === 'running' && !isAtRest(before) && isAtRest(interval);
    if (turnsDark && reported === 'none') {
      open = { from, stretch: { lengthMs: 0, toLightMs: null, toDeepMs: null } };
      stretches.push(open.stretch);
    }
    if (!open) continue;
    open.stretch.lengthMs = to - open.from;
    if (reported === 'light') open.stretch.toLightMs ??= from - open.from;
    if (reported === 'deep') open.stretch.toDeepMs ??= from - open.from;
  }
  return stretches;
}

/** The lengths of first periods of one kind of idle that ran their course, which is to say ended in a window. */
export function firstStaysOf(intervals: readonly Interval[], idle: 'light' | 'deep'): number[] {
  return intervals.flatMap(({ reported, from }, index) => {
    const before = intervals[index - 1];
    const stay = reported === 'maintenance' && before?.reported === idle ? before.stay : null;
    // After motion, Android before 11 gives light idle a period of no length, which says nothing of its constant.
    return stay?.rung === 0 && stay.lengthMs !== 0 && from - stay.since >= MIN_TIMED_STAY_MS ? [from - stay.since] : [];
  });
}

export function lowerMedian(values: readonly number[]): number | null {
  return values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) / 2)] ?? null;
}

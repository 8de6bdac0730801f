import type { DozeMode } from '#doze';
import { HOUR_MS, MINUTE_MS } from '../durations.js';
import type { Activity, Standing, Verdict } from './words.js';

/** At most `count` deliveries in any `windowMs`. */
export interface Limit {
  count: number;
  windowMs: number;
}

/** One way in which Doze holds an activity back. Where none applies, the activity is allowed. */
export interface Restraint {
  modes: readonly DozeMode[];
  /** The first and the last level. */
  levels: readonly [number, number];
  verdict: Exclude<Verdict, 'allowed'>;
  limit?: Limit;
  /** The standings that it does not apply to. */
  spares: readonly Standing[];
}

const DEEP = ['deep'] as const;
const IDLE = ['light', 'deep'] as const;
const OUTSIDE_DEEP = ['none', 'light', 'maintenance'] as const;

const NOBODY = [] as const;
const USER = ['user'] as const;
const LISTED_OR_VISIBLE = ['user', 'system', 'temp', 'foreground_service'] as const;

const ALWAYS = [23, Infinity] as const;

/** The user tier has freed alarms, jobs and syncs since API 24; on 23 nothing does. */
function sparingUserTier({ levels: [first, last], ...restraint }: Omit<Restraint, 'spares'>): Restraint[] {
  const later: Restraint = { ...restraint, levels: [Math.max(first, 24), last], spares: USER };
  return first > 23 ? [later] : [{ ...restraint, levels: [23, 23], spares: NOBODY }, later];
}

function limited(modes: Restraint['modes'], levels: Restraint['levels'], count: number, windowMs: number): Restraint[] {
  return sparingUserTier({ modes, levels, verdict: 'rate_limited', limit: { count, windowMs } });
}

const SHORT_ALARM_GAP = limited(OUTSIDE_DEEP, [23, 30], 1, 5000);
const BACKGROUND_WORK = sparingUserTier({ modes: IDLE, levels: ALWAYS, verdict: 'deferred' });

const RESTRAINTS: Record<Activity, readonly Restraint[]> = {
  network: [{ modes: IDLE, levels: ALWAYS, verdict: 'blocked', spares: LISTED_OR_VISIBLE }],
  partial_wake_lock: [{ modes: DEEP, levels: ALWAYS, verdict: 'blocked', spares: LISTED_OR_VISIBLE }],
  alarm: sparingUserTier({ modes: DEEP, levels: ALWAYS, verdict: 'deferred' }),
  alarm_allow_while_idle: [
    ...SHORT_ALARM_GAP,
    ...limited(DEEP, [23, 33], 1, 9 * MINUTE_MS),
    ...limited(DEEP, [34, Infinity], 7, HOUR_MS),
  ],
  alarm_exact_allow_while_idle: [
    ...SHORT_ALARM_GAP,
    ...limited(DEEP, [23, 30], 1, 9 * MINUTE_MS),
    ...limited(DEEP, [31, Infinity], 72, HOUR_MS),
  ],
  alarm_clock: [],
  job: BACKGROUND_WORK,
  expedited_job: [],
  sync: BACKGROUND_WORK,
  wifi_scan: [{ modes: DEEP, levels: ALWAYS, verdict: 'blocked', spares: NOBODY }],
  gps: [
    { modes: DEEP, levels: [23, 30], verdict: 'blocked', spares: NOBODY },
    { modes: DEEP, levels: [31, Infinity], verdict: 'stale', spares: NOBODY },
  ],
  push_normal: [{ modes: DEEP, levels: ALWAYS, verdict: 'deferred', spares: NOBODY }],
  push_high_priority: [],
};

export function firstLevelOf(activity: Activity): number {
  return activity === 'expedited_job' ? 31 : 23;
}

export function restraintOn(activity: Activity, mode: DozeMode, api: number): Restraint | undefined {
  return RESTRAINTS[activity].find(({ modes, levels }) => modes.includes(mode) && levels[0] <= api && api <= levels[1]);
}

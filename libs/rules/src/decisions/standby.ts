import type { Limit } from './table.js';
import type { Activity, Bucket, Standing, Verdict } from './words.js';

/** How App Standby holds back one unused app. It is independent of Doze, and both can apply at once. */
export interface StandbyRestraint {
  verdict: Exclude<Verdict, 'allowed' | 'stale'>;
  limit?: Limit;
  /** A ration of running time, which a count of deliveries cannot express. */
  ration?: string;
}

type UnusedBucket = Exclude<Bucket, 'exempted' | 'active'>;

const HOUR_MS = 3_600_000;
const perWindow = (count: number, windowMs: number): StandbyRestraint => ({
  verdict: 'rate_limited',
  limit: { count, windowMs },
});

const JOBS: Record<UnusedBucket, StandbyRestraint> = {
  working_set: { verdict: 'rate_limited', ration: '10 minutes in 2 hours' },
  frequent: { verdict: 'rate_limited', ration: '10 minutes in 8 hours' },
  rare: { verdict: 'rate_limited', ration: '10 minutes in 24 hours' },
  restricted: perWindow(1, 24 * HOUR_MS),
  never: { verdict: 'deferred' },
};

const ALARMS: Record<UnusedBucket, StandbyRestraint> = {
  working_set: perWindow(10, HOUR_MS),
  frequent: perWindow(2, HOUR_MS),
  rare: perWindow(1, HOUR_MS),
  restricted: perWindow(1, 24 * HOUR_MS),
  never: { verdict: 'deferred' },
};

/** The three permanent tiers put an app in the exempted bucket, and one in the foreground is in use. */
const EXEMPTING: readonly Standing[] = ['user', 'system', 'except_idle', 'foreground_service'];

export function standbyRestraintOn(
  activity: Activity,
  given: Bucket,
  { api, standings }: { api: number; standings: readonly Standing[] },
): StandbyRestraint | undefined {
  if (given === 'exempted' || given === 'active') return undefined;
  if (standings.some((standing) => EXEMPTING.includes(standing))) return undefined;
  const bucket = given === 'restricted' && api < 30 ? 'rare' : given;
  // Before API 28 there are no buckets: an app is idle or not, and these are the ones that mean idle.
  const idle = bucket !== 'working_set' && bucket !== 'frequent';
  switch (activity) {
    case 'network':
      return idle && !standings.includes('temp') ? { verdict: 'blocked' } : undefined;
    case 'job':
    case 'sync':
      if (api >= 28) return JOBS[bucket];
      return idle ? { verdict: 'deferred' } : undefined;
    case 'alarm':
    case 'alarm_allow_while_idle':
    case 'alarm_exact_allow_while_idle':
      return api >= 29 ? ALARMS[bucket] : undefined;
    default:
      return undefined;
  }
}

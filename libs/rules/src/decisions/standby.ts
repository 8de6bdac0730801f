import { HOUR_MS } from '../durations.js';
import { type Circumstances, hasAny } from './circumstances.js';
import { bucketOnLevel, jobQuotaOf, type JobQuota } from './quotas.js';
import type { Limit } from './table.js';
import { type Activity, ALARMS, type Bucket, JOBS, LISTED, type Verdict } from './words.js';

/** How App Standby holds back one unused app. It is independent of Doze, and both can apply at once. */
export interface StandbyRestraint {
  verdict: Exclude<Verdict, 'allowed' | 'stale'>;
  limit?: Limit;
  quota?: JobQuota;
}

type UnusedBucket = Exclude<Bucket, 'exempted' | 'active'>;

const perWindow = (count: number, windowMs: number): StandbyRestraint => ({
  verdict: 'rate_limited',
  limit: { count, windowMs },
});

/** API 28 has no quotas, and only spaces jobs out. */
const JOB_GAPS_MS: Partial<Record<Bucket, number>> = {
  working_set: 2 * HOUR_MS,
  frequent: 8 * HOUR_MS,
  rare: 24 * HOUR_MS,
};

const ALARM_RESTRAINTS: Record<UnusedBucket, StandbyRestraint> = {
  working_set: perWindow(10, HOUR_MS),
  frequent: perWindow(2, HOUR_MS),
  rare: perWindow(1, HOUR_MS),
  restricted: perWindow(1, 24 * HOUR_MS),
  never: { verdict: 'deferred' },
};

/** Before API 28 there are no buckets: an app is idle or not, and these are the ones that mean idle. */
const IDLE: readonly Bucket[] = ['rare', 'restricted', 'never'];

function jobRestraint(bucket: Bucket, { api, charging }: Circumstances): StandbyRestraint | undefined {
  if (charging && (api < 29 || (bucket !== 'restricted' && bucket !== 'never'))) return undefined;
  if (api < 28 ? IDLE.includes(bucket) : bucket === 'never') return { verdict: 'deferred' };
  const gapMs = JOB_GAPS_MS[bucket];
  if (api === 28 && gapMs) return perWindow(1, gapMs);
  const quota = jobQuotaOf(bucket, api);
  if (!quota) return undefined;
  return {
    ...(bucket === 'restricted' ? perWindow(quota.sessions, quota.windowMs) : { verdict: 'rate_limited' }),
    quota,
  };
}

export function standbyRestraintOn(
  activity: Activity,
  given: Bucket,
  known: Circumstances,
): StandbyRestraint | undefined {
  const { api, charging } = known;
  if (hasAny(known, ['foreground_service'])) return undefined;
  const bucket = hasAny(known, LISTED) ? 'exempted' : bucketOnLevel(given, api);
  if (JOBS.includes(activity)) return jobRestraint(bucket, known);
  if (charging || bucket === 'exempted' || bucket === 'active') return undefined;
  if (ALARMS.includes(activity)) return api >= 29 ? ALARM_RESTRAINTS[bucket] : undefined;
  return activity === 'network' && IDLE.includes(bucket) && !hasAny(known, ['temp'])
    ? { verdict: 'blocked' }
    : undefined;
}

import { HOUR_MS } from '../durations.js';
import type { Circumstances } from './circumstances.js';
import { jobQuotaOf, type JobQuota } from './quotas.js';
import type { Limit } from './table.js';
import type { Activity, Bucket, Standing, Verdict } from './words.js';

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

const ALARMS: Record<UnusedBucket, StandbyRestraint> = {
  working_set: perWindow(10, HOUR_MS),
  frequent: perWindow(2, HOUR_MS),
  rare: perWindow(1, HOUR_MS),
  restricted: perWindow(1, 24 * HOUR_MS),
  never: { verdict: 'deferred' },
};

/** The three permanent tiers put an app in the exempted bucket. */
const EXEMPTING: readonly Standing[] = ['user', 'system', 'except_idle'];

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
  now: Circumstances,
): StandbyRestraint | undefined {
  const { api, standings, charging } = now;
  if (standings.includes('foreground_service')) return undefined;
  const isExempt = standings.some((standing) => EXEMPTING.includes(standing));
  const bucket = isExempt ? 'exempted' : given === 'restricted' && api < 30 ? 'rare' : given;
  if (activity === 'job' || activity === 'sync') return jobRestraint(bucket, now);
  if (charging || bucket === 'exempted' || bucket === 'active') return undefined;
  switch (activity) {
    case 'network':
      return IDLE.includes(bucket) && !standings.includes('temp') ? { verdict: 'blocked' } : undefined;
    case 'alarm':
    case 'alarm_allow_while_idle':
    case 'alarm_exact_allow_while_idle':
      return api >= 29 ? ALARMS[bucket] : undefined;
    default:
      return undefined;
  }
}

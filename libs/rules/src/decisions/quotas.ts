import { formatDuration, HOUR_MS, MINUTE_MS } from '../durations.js';
import type { Bucket } from './words.js';

/**
 * What an app's jobs may use in any `windowMs`. The first limit that is reached holds them. Android also caps every
 * bucket at 4 hours a day and 20 jobs a minute (on API 29, in 10 minutes), which a decision leaves out.
 */
export interface JobQuota {
  runMs: number;
  jobs: number;
  /** Runs of jobs less than five seconds apart are one session. */
  sessions: number;
  windowMs: number;
}

const quota = (runMinutes: number, windowMs: number, jobs: number, sessions: number): JobQuota => ({
  runMs: runMinutes * MINUTE_MS,
  jobs,
  sessions,
  windowMs,
});

const FROM_29: Partial<Record<Bucket, JobQuota>> = {
  working_set: quota(10, 2 * HOUR_MS, 120, 10),
  frequent: quota(10, 8 * HOUR_MS, 200, 8),
  rare: quota(10, 24 * HOUR_MS, 48, 3),
  restricted: quota(10, 24 * HOUR_MS, 10, 1),
};

const FROM_36: typeof FROM_29 = {
  ...FROM_29,
  exempted: quota(20, 40 * MINUTE_MS, 75, 75),
  active: quota(20, HOUR_MS, 75, 75),
  working_set: quota(10, 4 * HOUR_MS, 120, 10),
  frequent: quota(10, 12 * HOUR_MS, 200, 8),
};

/** The bucket `restricted` came with API 30. */
export function bucketOnLevel(bucket: Bucket, api: number): Bucket {
  return bucket === 'restricted' && api < 30 ? 'rare' : bucket;
}

/** Undefined where the running time is not rationed: before API 29, for apps in use before 36, and for `never`. */
export function jobQuotaOf(bucket: Bucket, api: number): JobQuota | undefined {
  if (api < 29) return undefined;
  return (api >= 36 ? FROM_36 : FROM_29)[bucketOnLevel(bucket, api)];
}

export function sayQuota({ runMs, jobs, sessions, windowMs }: JobQuota): string {
  const counts = `${jobs} jobs and ${sessions} ${sessions === 1 ? 'session' : 'sessions'}`;
  const window = windowMs % HOUR_MS === 0 && windowMs > HOUR_MS ? `${windowMs / HOUR_MS} hours` : null;
  const inMinutes = (ms: number) => (ms % MINUTE_MS === 0 ? `${ms / MINUTE_MS} minutes` : formatDuration(ms));
  return `${inMinutes(runMs)} in ${window ?? inMinutes(windowMs)}, with at most ${counts}`;
}

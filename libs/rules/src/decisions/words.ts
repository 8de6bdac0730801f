export const ACTIVITIES = [
  'network',
  'partial_wake_lock',
  'alarm',
  'alarm_allow_while_idle',
  'alarm_exact_allow_while_idle',
  'alarm_clock',
  'job',
  'expedited_job',
  'sync',
  'wifi_scan',
  'gps',
  'push_normal',
  'push_high_priority',
] as const;
export type Activity = (typeof ACTIVITIES)[number];

export const ALLOW_WHILE_IDLE: readonly Activity[] = ['alarm_allow_while_idle', 'alarm_exact_allow_while_idle'];
/** No limit holds an alarm clock back, so it is not among these. */
export const ALARMS: readonly Activity[] = ['alarm', ...ALLOW_WHILE_IDLE];
export const JOBS: readonly Activity[] = ['job', 'sync'];

/** What an app has going for it, strongest first. */
export const STANDINGS = ['user', 'system', 'temp', 'foreground_service', 'except_idle', 'not_listed'] as const;
export type Standing = (typeof STANDINGS)[number];

export const LISTED: readonly Standing[] = ['user', 'system', 'except_idle'];
export const IN_USE: readonly Standing[] = [...LISTED, 'foreground_service'];

/** Best first. */
export const VERDICTS = ['allowed', 'rate_limited', 'deferred', 'blocked', 'stale'] as const;
export type Verdict = (typeof VERDICTS)[number];

export const BUCKETS = ['exempted', 'active', 'working_set', 'frequent', 'rare', 'restricted', 'never'] as const;
export type Bucket = (typeof BUCKETS)[number];

/** The numbers that `getAppStandbyBucket` and `am get-standby-bucket` give. */
export const BUCKET_NUMBERS: Record<Bucket, number> = {
  exempted: 5,
  active: 10,
  working_set: 20,
  frequent: 30,
  rare: 40,
  restricted: 45,
  never: 50,
};

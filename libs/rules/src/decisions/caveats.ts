// The limits that may hold an app back, where nobody has said whether they do.

import { type Circumstances, hasAny } from './circumstances.js';
import { holdsWork, saverHolds } from './other-limits.js';
import { jobQuotaOf, sayQuota } from './quotas.js';
import { type Activity, ALARMS, IN_USE, JOBS } from './words.js';

export const CAVEAT_CODES = [
  'background-restricted',
  'battery-saver',
  'standby-bucket',
  'job-quota',
  'data-saver',
  'low-power-standby',
  'exact-alarms',
  'inexact-alarm',
  'wake-lock',
  'vendor',
] as const;

export interface Caveat {
  code: (typeof CAVEAT_CODES)[number];
  note: string;
}

function restrictionNote(activity: Activity, known: Circumstances): string | false {
  if (known.backgroundRestricted)
    return 'The app is restricted in the background, so it cannot run a foreground service. No whitelist lifts that.';
  const mayBe = known.backgroundRestricted === undefined && holdsWork(activity, known);
  return mayBe && 'If its battery use is set to Restricted, they wait until the app is opened.';
}

function saverNote(activity: Activity, known: Circumstances): string | false {
  if (activity === 'gps' && known.batterySaver !== false && known.api >= 26) {
    const effect =
      known.api >= 31 ? 'gives location only to apps in the foreground' : 'stops GPS while the screen is off';
    return `Battery Saver${known.batterySaver ? ' is on, and' : ', if it is on,'} by default ${effect}.`;
  }
  const mayBe = known.batterySaver === undefined && saverHolds(activity, known);
  return mayBe && 'Battery Saver would hold it back. The device has not reported that it is on.';
}

function quotaNote(activity: Activity, known: Circumstances): string | false {
  if (activity === 'expedited_job') return 'Expedited jobs have a quota of their own.';
  const quota =
    JOBS.includes(activity) && !known.charging && hasAny(known, IN_USE) && jobQuotaOf('exempted', known.api);
  return quota ? `From API 36 even an exempt app's jobs get only ${sayQuota(quota)}.` : false;
}

export function caveatsOn(activity: Activity, known: Circumstances): Caveat[] {
  const { api, bucket, charging } = known;
  const isNetwork = activity === 'network';
  const isWakeLock = activity === 'partial_wake_lock';
  const isInFront = hasAny(known, ['foreground_service']);
  const isRationed = isNetwork || JOBS.includes(activity) || (ALARMS.includes(activity) && api >= 29);
  const isExact = activity === 'alarm_exact_allow_while_idle' || activity === 'alarm_clock';
  const notes: Record<Caveat['code'], string | false> = {
    'background-restricted': restrictionNote(activity, known),
    'battery-saver': saverNote(activity, known),
    'standby-bucket':
      isRationed &&
      !bucket &&
      !charging &&
      !hasAny(known, IN_USE) &&
      'App Standby limits an app that is seldom used. Give its bucket to apply that.',
    'job-quota': quotaNote(activity, known),
    'data-saver':
      isNetwork &&
      api >= 24 &&
      !isInFront &&
      "Data Saver, or the app's switch for background data, blocks metered networks. No whitelist lifts either.",
    'low-power-standby':
      (isNetwork || isWakeLock) &&
      api >= 33 &&
      'Low Power Standby, where it is enabled, blocks network and wake locks. No whitelist lifts it.',
    'exact-alarms':
      isExact && api >= 31 && !hasAny(known, ['user', 'system']) && 'The app needs the permission for exact alarms.',
    'inexact-alarm':
      (activity === 'alarm' || activity === 'alarm_allow_while_idle') &&
      'An inexact alarm may come late within its window.',
    'wake-lock': isWakeLock && api >= 26 && !isInFront && "A wake lock is ignored while the app's process is cached.",
    vendor: "The vendor's own battery manager may stop the app, and so may a force-stop.",
  };
  return CAVEAT_CODES.flatMap((code) => (notes[code] ? { code, note: notes[code] } : []));
}

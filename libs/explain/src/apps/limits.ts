// The limits that Android puts on an app, apart from Doze.

import { jobQuotaOf, plainWord, sayQuota, type Bucket } from '#rules';
import { ASSUMED_API } from '#timeline';
import { adb, exempting, isListed, plain, said, type Rule } from './phrases.js';
import type { Subject } from './subject.js';

const isSaverOn = ({ apps }: Subject): boolean | undefined => apps.switches.saver?.on;

export function isRestricted(subject: Subject): boolean | null {
  const { seen, apps, api } = subject;
  if (seen('restricted') ?? (seen('heldInBackground') && isSaverOn(subject) === false)) return true;
  const isOffWholeList = apps.listsAllRestricted && subject.package !== null;
  // The setting came with API 28.
  return seen('unrestricted') || isOffWholeList || (api !== null && api < 28) ? false : null;
}

const restricted: Rule = (subject) => {
  const certain = isRestricted(subject);
  const isSuspect = certain === null && subject.seen('heldInBackground') && !isSaverOn(subject);
  const evidence = said(subject, [
    ['restricted', 'Its battery use is set to Restricted'],
    [
      'heldInBackground',
      `Its jobs or alarms are held while it is in the background${certain ? '' : ', by this or by Battery Saver'}`,
    ],
    ['exit:restricted', 'It was killed for being restricted'],
  ]);
  if (!certain && !isSuspect && !subject.seen('exit:restricted')) return null;
  const effect = isListed(subject)
    ? 'Its whitelist entry frees its jobs and alarms, but no whitelist lifts the rest: it cannot run a foreground service.'
    : 'Its jobs and alarms wait, even on a charger, and it cannot run a foreground service. No whitelist lifts that.';
  return {
    code: 'background-restricted',
    certain: certain === true,
    title: `The app ${certain ? 'is' : 'may be'} restricted in the background`,
    evidence: `${evidence} ${effect}`,
    remedy: 'Allow it to run in the background.',
    command: adb(subject, 'appops set PACKAGE RUN_ANY_IN_BACKGROUND allow'),
  };
};

const batterySaver: Rule = (subject) => {
  const { saver, idle } = subject.apps.switches;
  const isOn = saver?.on === true;
  const evidence = said(subject, [
    ['saver', 'It holds back the app'],
    isOn && !idle?.on && ['powerRule', 'Its network is blocked'],
    isOn && !isRestricted(subject) && ['heldInBackground', 'Its jobs or alarms are held'],
  ]);
  if (!evidence && (!isOn || isListed(subject))) return null;
  const effect = 'It blocks the network of apps in the background, and from API 28 holds their jobs and alarms.';
  return {
    code: 'battery-saver',
    certain: evidence !== '' || subject.tier === 'not_listed',
    title: 'Battery Saver is on',
    evidence: evidence || `The device says so (\`${saver?.quote}\`). ${effect}`,
    remedy: 'Switch it off, or put the app on the user tier.',
    command: adb(subject, (subject.api ?? 26) >= 26 ? 'cmd power set-mode 0' : 'settings put global low_power 0'),
  };
};

const lowPowerStandby: Rule = (subject) => {
  const evidence = said(subject, [['lowPowerStandby', 'It blocks the network of the app']]);
  if (!evidence && !subject.apps.switches.lowPowerStandby?.on) return null;
  return {
    code: 'low-power-standby',
    certain: evidence !== '',
    title: 'Low Power Standby is in force',
    evidence: evidence || 'The device says so (`mIsActive=true`). It blocks network and wake locks.',
    remedy: 'Switch it off. Neither a whitelist nor a foreground service lifts it.',
    command: adb(subject, 'settings put global low_power_standby_enabled 0'),
  };
};

const backgroundNetwork: Rule = (subject) => {
  const evidence = said(subject, [['backgroundNetwork', 'Its network is blocked seconds after it leaves the screen']]);
  if (!evidence) return null;
  return {
    code: 'background-network',
    certain: true,
    title: 'Android 15 and later block the network of an app in the background',
    evidence,
    ...exempting(subject, 'Use the network from a job, a service or a receiver, or put the app on the user tier.'),
  };
};

const dataSaver: Rule = (subject) => {
  const { seen, apps } = subject;
  const isOn = apps.switches.dataSaver?.on === true;
  const evidence = said(subject, [[isOn && !seen('dataSaver') ? 'meteredRule' : 'dataSaver', 'It blocks the app']]);
  if (!evidence && (!isOn || seen('dataSaverExempt') || seen('dozeSparesNetwork'))) return null;
  return {
    code: 'data-saver',
    certain: evidence !== '',
    title: 'Data Saver blocks metered networks in the background',
    evidence:
      evidence || `It is on (\`${apps.switches.dataSaver?.quote}\`), and the file shows no exception for the app.`,
    remedy: "Put the app on Data Saver's own list. No other whitelist lifts it.",
    command: adb(subject, 'cmd netpolicy add restrict-background-whitelist UID'),
  };
};

/** The device's own `qc_` keys outrank Android's defaults. */
function quotaOf({ apps: { quotaSettings }, api }: Subject, bucket: Bucket): string {
  const usual = jobQuotaOf(bucket, api ?? ASSUMED_API);
  if (!usual) return bucket === 'never' ? 'That bucket runs no jobs.' : '';
  const own = (key: string) => quotaSettings.get(`qc_${key.replace('*', bucket.replace('_set', ''))}`);
  const quota = {
    runMs: own('allowed_time_per_period_*_ms') ?? own('allowed_time_per_period_ms') ?? usual.runMs,
    jobs: own('max_job_count_*') ?? usual.jobs,
    sessions: own('max_session_count_*') ?? usual.sessions,
    windowMs: own('window_size_*_ms') ?? usual.windowMs,
  };
  const level = api === null && quotaSettings.size === 0 ? `On API ${ASSUMED_API} the` : 'The';
  return `${level} ${plainWord(bucket)} bucket gives jobs ${sayQuota(quota)}.`;
}

const jobQuota: Rule = (subject) => {
  const { bucket } = subject;
  const evidence = said(subject, [['outOfQuota', 'A job waits for it']]);
  if (!evidence) return null;
  return {
    code: 'job-quota',
    certain: true,
    title: bucket
      ? `The app has used up the job quota of the ${plainWord(bucket)} bucket`
      : 'The app has used up its job quota',
    evidence: `${evidence} ${bucket ? quotaOf(subject, bucket) : ''}`.trim(),
    ...(isListed(subject)
      ? { remedy: 'Run fewer or shorter jobs. From API 36 a whitelisted app has a quota too.', command: null }
      : exempting(subject, 'Put the app on the user tier, which moves it to the exempted bucket.')),
  };
};

const standbyBucket: Rule = (subject) => {
  const { bucket, apps, seen } = subject;
  const { appStandby, saver, idle, charging } = apps.switches;
  const evidence = said(subject, [
    ['standbyBlocksNetwork', 'It blocks the network of the app'],
    !saver?.on && !idle?.on && ['powerRule', 'A power rule blocks the network of the app'],
    ['standbyHoldsJob', 'It holds its jobs, which lack APP_NOT_IDLE'],
    ['standbyHoldsAlarm', 'It delays its alarms'],
  ]);
  const isLow = bucket ? !['exempted', 'active'].includes(bucket) : seen('standbyIdle') !== undefined;
  if (!evidence && (!isLow || isListed(subject) || appStandby?.on === false || seen('outOfQuota'))) return null;
  const isIdle = seen('standbyIdle') ?? ['rare', 'restricted', 'never'].includes(bucket ?? '');
  const effect = `On battery that rations its jobs and alarms${isIdle ? ', and blocks its network in the background' : ''}.`;
  // A bare rule may also be Battery Saver's or Doze's, where the paste leaves their lines out.
  const isBare = evidence.startsWith('A power rule') && !(saver && idle);
  return {
    code: 'standby-bucket',
    certain: evidence ? !isBare : Boolean(isIdle) && charging?.on === false,
    title:
      bucket && isLow
        ? `App Standby has the app in the ${plainWord(bucket)} bucket`
        : 'App Standby counts the app as unused',
    evidence: `${evidence || effect} ${bucket && isLow ? quotaOf(subject, bucket) : ''}`.trim(),
    ...exempting(subject, 'Put the app on the user tier, which moves it to the exempted bucket.'),
  };
};

const inexactAlarm: Rule = (subject) => {
  const evidence = said(subject, [['inexactAlarm', 'Its window lets Android deliver it late']]);
  if (!evidence) return null;
  const minutes = Math.round((subject.seen('inexactAlarm')?.lengthMs ?? 0) / 60_000);
  return {
    code: 'inexact-alarm',
    certain: true,
    title: `The app set an inexact alarm${minutes > 1 ? `, with a window of ${minutes} minutes` : ''}`,
    evidence,
    remedy: 'If it must be on time, have the app call `setExactAndAllowWhileIdle` or `setAlarmClock`.',
    command: null,
  };
};

export const LIMITS: Rule[] = [
  plain({
    code: 'force-stopped',
    title: 'The app is force-stopped, or was never opened',
    signs: [['stopped', 'It gets no jobs, alarms or pushes']],
    remedy: 'Open the app.',
    command: 'monkey -p PACKAGE 1',
  }),
  plain({
    code: 'hibernation',
    title: 'The app is hibernating, after months without use',
    signs: [['hibernating', 'It is stopped, and its permissions are reset']],
    remedy: 'Wake it, and then open it.',
    command: 'cmd app_hibernation set-state PACKAGE false',
  }),
  restricted,
  plain({
    code: 'background-services',
    title: 'The app may not run services in the background',
    signs: [['servicesRestricted', 'They are refused, or stopped after a minute']],
    remedy: 'Allow them.',
    command: 'appops set PACKAGE RUN_IN_BACKGROUND allow',
  }),
  batterySaver,
  lowPowerStandby,
  plain({
    code: 'restricted-networking',
    title: 'The device is in restricted networking mode',
    signs: [['restrictedNetworking', 'It blocks the network of the app']],
    remedy: 'Switch the mode off. Some custom systems use it for their own firewall, so look there first.',
    command: 'settings put global restricted_networking_mode 0',
  }),
  backgroundNetwork,
  dataSaver,
  plain({
    code: 'background-data',
    title: "The app's background data is switched off",
    signs: [['backgroundDataOff', 'It cannot use metered networks in the background']],
    remedy: 'Switch it on. No whitelist lifts it.',
    command: 'cmd netpolicy remove restrict-background-blacklist UID',
  }),
  plain({
    code: 'background-data',
    title: "The device's administrator has switched off the app's mobile data",
    signs: [['adminDataOff', 'It cannot use metered networks']],
    remedy: 'Change that in the tool that manages the device.',
  }),
  jobQuota,
  standbyBucket,
  plain({
    code: 'exact-alarms',
    title: 'The app may not set exact alarms',
    signs: [['exactAlarmsDenied', 'The permission is denied']],
    remedy: 'Grant it, or put the app on the user tier.',
    command: 'appops set PACKAGE SCHEDULE_EXACT_ALARM allow',
  }),
  inexactAlarm,
  plain({
    code: 'job-constraints',
    title: 'A job waits for conditions that the app set',
    signs: [
      ['jobNotDue', 'It is not due yet'],
      ['jobLacksNetwork', 'It wants a network, and the device is offline or the app is blocked'],
      ['jobWantsUnusedDevice', 'It wants the device to be unused, which is not the same as dozing'],
      ['jobWantsOther', 'It wants something else, such as a charger'],
    ],
    remedy: 'Wait, or have the app ask for less.',
  }),
  plain({
    code: 'wake-lock',
    title: 'Android ignores a wake lock of the app',
    signs: [['wakeLockDisabled', 'That happens while its process is cached, and in deep idle']],
    remedy: 'Have the app hold it from a foreground service.',
  }),
];

/** What only a vendor's Android prints. */
export const vendorRule = plain({
  code: 'vendor',
  title: "A limit of the vendor's own holds the app back",
  signs: [
    ['vendorHoldsAlarm', 'A policy that is not modelled here delays its alarms'],
    ['vendorBlocksNetwork', 'A rule that is not modelled here blocks its network'],
  ],
  remedy: "Lift the limits on the app in the vendor's battery settings. A whitelist may not be enough.",
});

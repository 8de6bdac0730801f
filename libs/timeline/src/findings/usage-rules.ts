// Findings about how a device is used.

import { descentOf } from '../learning/index.js';
import type { Evidence, Rule } from './evidence.js';
import { about, count } from './words.js';

const MOSTLY = 0.9;
/** A lock screen that lights up for a notification leaves Doze on, but not for this long. */
const MAX_GLANCE_MS = 10 * 60_000;
/** Motion is worth a word from this many times, even on a device that reaches deep idle. */
const FREQUENT_MOTIONS = 3;

const knowsUse = ({ clues, usage }: Evidence): boolean => clues.knowsInputs !== false && usage.runningMs > 0;

/** Whether the record is long enough for deep idle to have come, and it did not. */
function missedDeepIdle(evidence: Evidence): boolean {
  const { usage, device } = evidence;
  return knowsUse(evidence) && usage.deepMs === 0 && usage.runningMs > descentOf(device).nominalMs;
}

const isMostlyCharging = ({ usage }: Evidence): boolean => usage.chargingMs >= usage.runningMs * MOSTLY;

export const alwaysCharging: Rule = (evidence) => {
  const { usage, clues } = evidence;
  const isAlways = knowsUse(evidence) && isMostlyCharging(evidence);
  const isNow = !knowsUse(evidence) && clues.charging === true;
  if (usage.deepMs > 0 || !(isAlways || isNow)) return null;
  const when = isAlways
    ? `for ${about(usage.chargingMs)} of the ${about(usage.runningMs)} on record`
    : 'when the dump was taken';
  return {
    code: 'always-charging',
    severity: isAlways ? 'problem' : 'notice',
    title: isAlways ? 'Always on the charger' : 'On the charger',
    evidence: `It was plugged in ${when}, and a device on a charger never dozes. An adb cable counts as one.`,
    remedy: 'Unplug it, use adb over Wi-Fi, or run `adb shell dumpsys battery unplug`.',
  };
};

export const screenNeverOff: Rule = (evidence) => {
  const { usage, device } = evidence;
  const { nominalMs, latestMs } = descentOf(device);
  if (!missedDeepIdle(evidence) || isMostlyCharging(evidence) || usage.longestRestMs > latestMs) return null;
  const longest =
    usage.longestRestMs === 0
      ? 'The screen was never off while the charger was out'
      : `The longest time with the screen off and the charger out was ${about(usage.longestRestMs)}`;
  return {
    code: 'screen-never-off-long-enough',
    severity: 'problem',
    title: 'The screen is never off for long enough',
    evidence: `${longest}. Deep idle needs ${about(nominalMs)}, or up to ${about(latestMs)} when timers run late.`,
    remedy: 'Let the screen sleep, look for apps that light it, or shorten inactive_to and idle_after_inactive_to.',
  };
};

export const wokenByMotion: Rule = ({ usage, device }) => {
  if (usage.motions < (usage.deepMs > 0 ? FREQUENT_MOTIONS : 1)) return null;
  const { motion_inactive_to, idle_after_inactive_to } = device.constants;
  return {
    code: 'woken-by-motion',
    severity: usage.deepMs > 0 ? 'notice' : 'problem',
    title: 'Woken by motion',
    evidence:
      `The device moved ${count(usage.motions, 'time')}. Motion ends deep Doze, which then needs ` +
      `${about(motion_inactive_to + idle_after_inactive_to)} of stillness to return.`,
    remedy:
      'Keep it still, or shorten motion_inactive_to. A device that is carried or driven has to rely on light idle.',
  };
};

export const heldByAlarmClock: Rule = ({ usage, device, clues: { alarmExits = 0 } }) => {
  if (usage.nearAlarmMs === 0 && alarmExits === 0) return null;
  const seen =
    alarmExits > 0
      ? `An alarm clock ended Doze ${count(alarmExits, 'time')}.`
      : `An alarm clock was near for ${about(usage.nearAlarmMs)} of its time at rest.`;
  return {
    code: 'held-by-alarm-clock',
    severity: usage.deepMs > 0 ? 'notice' : 'problem',
    title: 'Held back by an alarm clock',
    evidence: `${seen} Deep Doze makes no progress within ${about(device.constants.min_time_to_alarm)} of one.`,
    remedy: 'Find the app that calls setAlarmClock with `adb shell dumpsys alarm`, or shorten min_time_to_alarm.',
  };
};

export const forcedIdle: Rule = (evidence) => {
  const { state, device, usage, clues } = evidence;
  const isForced = clues.forced ?? state.machine.forced;
  if (!isForced && !(knowsUse(evidence) && usage.longestIdleInUseMs > MAX_GLANCE_MS)) return null;
  const undo = device.traits.marshmallow ? 'enable' : 'unforce';
  return {
    code: 'forced-idle',
    severity: isForced ? 'problem' : 'notice',
    title: isForced ? 'Forced idle is left on' : 'Idle seems to have been forced',
    evidence: isForced
      ? 'A command has forced the device, so it ignores its screen and its charger.'
      : `It stayed in Doze for ${about(usage.longestIdleInUseMs)} with the screen on or the charger in.`,
    remedy: `Run \`adb shell dumpsys deviceidle ${undo}\`, send the \`${undo}\` command, or reboot.`,
  };
};

export const deepIdleOverdue: Rule = (evidence) => {
  const { usage, device, state } = evidence;
  const { latestMs } = descentOf(device);
  const isExplained = !state.machine.deepEnabled || !device.motionSensor || usage.motions > 0 || usage.nearAlarmMs > 0;
  if (!missedDeepIdle(evidence) || isExplained || usage.longestRestMs <= latestMs) return null;
  return {
    code: 'deep-idle-overdue',
    severity: 'problem',
    title: 'Deep idle did not come when it was due',
    evidence:
      `It rested for ${about(usage.longestRestMs)} without reaching deep idle, which should take at most ` +
      `${about(latestMs)} on API ${device.api}.`,
    remedy: 'Save `adb shell dumpsys deviceidle`: it shows other constants, a missing sensor or Doze switched off.',
  };
};

export const lightIdleSkipped: Rule = ({ learning, state }) =>
  learning.skipsLightIdle && state.machine.lightEnabled
    ? {
        code: 'light-idle-skipped',
        severity: 'notice',
        title: 'Light idle is never entered',
        evidence: 'The device goes straight to deep idle, though light idle should come first.',
        remedy: 'Check mLightEnabled and light_after_inactive_to in `adb shell dumpsys deviceidle`.',
      }
    : null;

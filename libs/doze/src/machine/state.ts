import type { Device } from '../device.js';
import type { DeepState, DozeMode, LightState, Restriction } from '../states.js';

export const TIMER_NAMES = ['deep', 'light', 'lightWindow', 'sensing', 'stillness', 'release', 'alarmClock'] as const;
export type TimerName = (typeof TIMER_NAMES)[number];

export interface Timer {
  readonly name: TimerName;
  readonly dueAt: number;
}

/** Which steps are marked as held instead of taken. See `holding.ts`. */
export type Holding = 'nothing' | 'windows' | 'modeChanges';

/** All that both machines remember. Plain data: it survives JSON at any step. Times are milliseconds. */
export interface MachineState {
  now: number;
  deep: DeepState;
  /** Stays ACTIVE on API 23, which has no light machine. */
  light: LightState;
  restriction: Restriction;
  /** In the order they were set, which is the order in which timers due together fire. Replaced, never changed. */
  timers: readonly Timer[];

  // The last reported values.
  screenOn: boolean;
  charging: boolean;
  online: boolean;
  locked: boolean;
  jobs: boolean;
  alarms: boolean;
  saver: boolean;
  /** Battery saver was switched on during deep idle, so motion still counts. */
  saverCameInIdle: boolean;
  emergency: boolean;
  alarmAt: number | null;

  // Set by commands.
  forced: boolean;
  deepEnabled: boolean;
  lightEnabled: boolean;

  // The deep machine.
  inactiveWaitMs: number;
  nextIdleMs: number;
  nextWindowMs: number;
  motionArmed: boolean;
  checking: boolean;
  still: boolean;
  located: boolean;
  networkFixTaken: boolean;

  // The light machine.
  nextLightMs: number;
  budgetMs: number;
  windowStart: number | null;

  /** Keeps a maintenance window open for its minimum time, while above 0. */
  releasesAwaited: number;
  /** Releases that run at the end of the current step. Always 0 between steps. */
  releasesQueued: number;

  holding: Holding;
  deepHeld: boolean;
  lightHeld: boolean;
}

/** A device that has just started: screen on, unplugged, online, both machines ACTIVE. */
export function initialState(device: Device, now = 0): MachineState {
  return {
    now,
    deep: 'ACTIVE',
    light: 'ACTIVE',
    restriction: 'none',
    timers: [],
    screenOn: true,
    charging: false,
    online: true,
    locked: false,
    jobs: false,
    alarms: false,
    saver: false,
    saverCameInIdle: false,
    emergency: false,
    alarmAt: null,
    forced: false,
    deepEnabled: true,
    lightEnabled: true,
    inactiveWaitMs: device.constants.inactive_to,
    nextIdleMs: 0,
    nextWindowMs: 0,
    motionArmed: false,
    checking: false,
    still: false,
    located: false,
    networkFixTaken: false,
    nextLightMs: 0,
    budgetMs: 0,
    windowStart: null,
    releasesAwaited: 0,
    releasesQueued: 0,
    holding: 'nothing',
    deepHeld: false,
    lightHeld: false,
  };
}

export function modeOf({ restriction, deep, light }: MachineState): DozeMode {
  if (restriction !== 'none') return restriction;
  return deep === 'IDLE_MAINTENANCE' || light === 'IDLE_MAINTENANCE' ? 'maintenance' : 'none';
}

export function isDeepIdling({ deep }: MachineState): boolean {
  return deep === 'IDLE' || deep === 'IDLE_MAINTENANCE';
}

export function isBusy({ jobs, alarms, releasesAwaited }: MachineState): boolean {
  return jobs || alarms || releasesAwaited > 0;
}

/** Whether an alarm clock rings too soon for deep to move on. */
export function isAlarmNear({ now, alarmAt }: MachineState, { constants, traits }: Device): boolean {
  if (alarmAt === null) return false;
  const horizon = now + constants.min_time_to_alarm;
  return traits.restsPastAlarm ? horizon >= alarmAt : horizon > alarmAt;
}

export const OLDEST_API = 23;
export const NEWEST_API = 37;

/** The levels that have each trait, as `[first, last]`. */
const TRAIT_LEVELS = {
  /** There is no light machine, a window never ends early, and the sensing timeout leads on to `LOCATING`. */
  marshmallow: [23, 23],
  /** A stillness check that gives no result counts as motion. */
  unknownIsMotion: [25, Infinity],
  /** Motion frees apps while light stays `IDLE`. */
  motionLiftsLight: [24, 27],
  /** A light sleep never shrinks below `light_idle_to`. */
  lightFloor: [24, 30],
  /** Light waits in `PRE_IDLE` for running work to end. */
  preIdle: [24, 32],
  /** `force-idle light` steps light. Earlier it steps deep by mistake. */
  forceLightWorks: [28, Infinity],
  /** With `wait_for_unlock`, a screen that is lit but locked does not wake the machines. */
  keyguard: [28, Infinity],
  /** The shell command `motion` exists. */
  motionCommand: [28, Infinity],
  /** Under battery saver, deep skips sensing and arms no motion sensor. */
  quickDoze: [29, Infinity],
  /** With `wait_for_unlock`, a screen that is lit but locked counts as dark. */
  lockedScreenRests: [29, Infinity],
  /** Motion cancels deep's timers even when the device then stays `ACTIVE`. */
  stirAlwaysClears: [29, Infinity],
  /** `idle_to` is read on entering `IDLE`, not `IDLE_PENDING`. */
  lateBackoffLoad: [29, Infinity],
  /** Without an accelerometer there is no stillness check. */
  skipsSensing: [29, Infinity],
  /** Without a motion sensor, an idle that battery saver began still gets windows. */
  sensorlessQuickTimers: [29, Infinity],
  /** With no battery the plug does not count, so a mains-powered device dozes. It is confirmed only from API 30. */
  plugNeedsBattery: [29, Infinity],
  /** The waits in `INACTIVE` and `IDLE_PENDING` are rounded to a 32-bit float. */
  roundedWaits: [29, 34],
  /** Motion resets neither the length of light's sleep nor its time budget for windows. */
  motionSparesLight: [30, Infinity],
  /** With an alarm clock near, the wait in `INACTIVE` starts when it rings. */
  restsPastAlarm: [30, Infinity],
  /** Under battery saver, motion counts only if deep was idle first. */
  quickDozeIgnoresMotion: [30, Infinity],
  /** One light timer leads into idle, and another out of it. */
  twoLightTimers: [33, 33],
  /** Without a motion sensor, every idle gets windows. */
  sensorlessIdleTimers: [34, Infinity],
  /** An emergency call wakes both machines. */
  emergencyCalls: [34, Infinity],
  /** The shell command `force-active` exists. */
  forceActiveCommand: [34, Infinity],
  /** Light sleeps grow by a fixed step, not by a factor. */
  linearLight: [35, Infinity],
  /** A small-battery device keeps its default constants. */
  smallBatteryIgnoresConstants: [35, Infinity],
  /** Deep goes through `LOCATING`. A profile can override this. */
  locates: [23, 35],
} as const;

export type Traits = Readonly<Record<keyof typeof TRAIT_LEVELS, boolean>>;

/** The level whose rules apply. One above the newest known runs as the newest. */
export function knownApi(api: number): number {
  return Math.min(Math.max(api, OLDEST_API), NEWEST_API);
}

export function traitsOf(api: number): Traits {
  const level = knownApi(api);
  const entries = Object.entries(TRAIT_LEVELS).map(([name, [first, last]]) => [name, first <= level && level <= last]);
  return Object.fromEntries(entries) as Traits;
}

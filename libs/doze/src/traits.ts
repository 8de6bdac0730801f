export const OLDEST_API = 23;
export const NEWEST_API = 37;

/** The levels that have each trait, as `[first, last]`. `docs/internals/state-machines.md` says what each one changes. */
const TRAIT_LEVELS = {
  marshmallow: [23, 23],
  unknownIsMotion: [25, Infinity],
  motionLiftsLight: [24, 27],
  lightFloor: [24, 30],
  preIdle: [24, 32],
  forceLightWorks: [28, Infinity],
  keyguard: [28, Infinity],
  motionCommand: [28, Infinity],
  quickDoze: [29, Infinity],
  lockedScreenRests: [29, Infinity],
  stirAlwaysClears: [29, Infinity],
  lateBackoffLoad: [29, Infinity],
  skipsSensing: [29, Infinity],
  sensorlessQuickTimers: [29, Infinity],
  plugNeedsBattery: [29, Infinity],
  roundedWaits: [29, 34],
  motionSparesLight: [30, Infinity],
  restsPastAlarm: [30, Infinity],
  quickDozeIgnoresMotion: [30, Infinity],
  twoLightTimers: [33, 33],
  sensorlessIdleTimers: [34, Infinity],
  emergencyCalls: [34, Infinity],
  forceActiveCommand: [34, Infinity],
  linearLight: [35, Infinity],
  smallBatteryIgnoresConstants: [35, Infinity],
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

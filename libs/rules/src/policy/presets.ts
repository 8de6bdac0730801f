import { CONSTANT_KEYS, type ConstantOverrides, defaultOf } from '#doze';
import { HOUR_MS, MINUTE_MS } from '../durations.js';
import { EMPTY_POLICY, isSamePolicy, type Layer, type Policy } from './merge.js';
import { PRESET_NAMES, type PresetName } from './words.js';

/** The keys that Android's own compressed-time builds shorten on API 34, with their values there. */
function compressedConstants(): ConstantOverrides {
  const values = CONSTANT_KEYS.map((key) => [key, defaultOf(key, { api: 34, compressedTime: true })] as const);
  return Object.fromEntries(values.filter(([key, value]) => value !== defaultOf(key, { api: 34 })));
}

export const PRESETS: Record<PresetName, { description: string; policy: Policy }> = {
  stock: {
    description: "Android's own timing for each device's level, whatever wider scopes say.",
    policy: { constants: {}, deepEnabled: true, lightEnabled: true, inherit: false },
  },
  aggressive: {
    description: 'Deep idle about three minutes after the screen goes off, and long sleeps from the start.',
    policy: {
      ...EMPTY_POLICY,
      deepEnabled: true,
      lightEnabled: true,
      constants: {
        idle_after_inactive_to: MINUTE_MS,
        idle_to: 2 * HOUR_MS,
        inactive_to: 2 * MINUTE_MS,
        light_after_inactive_to: 30_000,
        light_idle_to: 15 * MINUTE_MS,
        light_max_idle_to: 30 * MINUTE_MS,
        locating_to: 5000,
        max_idle_to: 12 * HOUR_MS,
        motion_inactive_to: MINUTE_MS,
      },
    },
  },
  'light-only': {
    description: 'Never deep idle: alarms and wake locks keep working, and windows come every few minutes.',
    policy: { ...EMPTY_POLICY, deepEnabled: false, lightEnabled: true },
  },
  'never-doze': {
    description: 'Both machines off, for devices that must always answer.',
    policy: { ...EMPTY_POLICY, deepEnabled: false, lightEnabled: false },
  },
  compressed: {
    description: "Android's compressed time, to see a night's cycle in minutes. For testing only.",
    policy: { ...EMPTY_POLICY, deepEnabled: true, lightEnabled: true, constants: compressedConstants() },
  },
};

/** A preset is stored as its values, so this is how its name is found again. */
export function presetOf(layer: Layer): PresetName | undefined {
  return PRESET_NAMES.find((name) => isSamePolicy(PRESETS[name].policy, layer));
}

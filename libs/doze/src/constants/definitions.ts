export type ConstantType = 'duration' | 'float' | 'boolean';
export type ConstantValue = number | boolean;

/** The defaults from level `from` until the next entry. An entry inherits nothing from the one before. */
export interface Defaults {
  from: number;
  normal: ConstantValue;
  compressed?: ConstantValue;
  smallBattery?: ConstantValue;
  smallBatteryCompressed?: ConstantValue;
}

export interface ConstantDefinition {
  type: ConstantType;
  description: string;
  /** The key exists from the level of the first entry. */
  defaults: readonly [Defaults, ...Defaults[]];
  until?: number;
  absentIn?: readonly number[];
  renamedTo?: string;
  /** False when the key moves no nominal transition. */
  affectsStates?: false;
}

const seconds = (count: number): number => count * 1000;
const minutes = (count: number): number => seconds(count * 60);
const hours = (count: number): number => minutes(count * 60);

/** Every key of Android's `device_idle_constants`. */
export const CONSTANT_DEFINITIONS = {
  inactive_to: {
    type: 'duration',
    description: 'Wait in deep INACTIVE, before the motion sensor is armed.',
    defaults: [
      { from: 23, normal: minutes(30), compressed: minutes(3) },
      {
        from: 24,
        normal: minutes(30),
        compressed: minutes(3),
        smallBattery: minutes(15),
        smallBatteryCompressed: seconds(90),
      },
      { from: 35, normal: minutes(1), smallBattery: minutes(1), smallBatteryCompressed: seconds(6) },
      { from: 36, normal: seconds(15), smallBattery: minutes(1), smallBatteryCompressed: seconds(6) },
    ],
  },
  motion_inactive_to: {
    type: 'duration',
    description: 'Wait in deep INACTIVE when motion caused it.',
    defaults: [
      { from: 23, normal: minutes(10), compressed: minutes(1) },
      { from: 36, normal: seconds(30) },
    ],
  },
  idle_after_inactive_to: {
    type: 'duration',
    description: 'Wait in IDLE_PENDING, before the stillness check.',
    defaults: [
      { from: 23, normal: minutes(30), compressed: minutes(3) },
      {
        from: 24,
        normal: minutes(30),
        compressed: minutes(3),
        smallBattery: minutes(15),
        smallBatteryCompressed: seconds(90),
      },
      { from: 35, normal: minutes(1), smallBattery: minutes(1), smallBatteryCompressed: seconds(6) },
      { from: 36, normal: seconds(15), smallBattery: minutes(1), smallBatteryCompressed: seconds(6) },
    ],
  },
  sensing_to: {
    type: 'duration',
    description: 'Time allowed for the stillness check.',
    defaults: [
      { from: 23, normal: minutes(4), compressed: minutes(1) },
      { from: 35, normal: seconds(30) },
      { from: 36, normal: seconds(15) },
    ],
  },
  locating_to: {
    type: 'duration',
    description: 'Time allowed for a location fix.',
    defaults: [
      { from: 23, normal: seconds(30), compressed: seconds(15) },
      { from: 35, normal: seconds(15) },
    ],
  },
  location_accuracy: {
    type: 'float',
    description: 'A fix within this many metres ends LOCATING.',
    defaults: [{ from: 23, normal: 20 }],
  },
  idle_to: {
    type: 'duration',
    description: 'First deep idle period, and from API 24 the shortest.',
    defaults: [
      { from: 23, normal: hours(1), compressed: minutes(6) },
      { from: 35, normal: minutes(15), compressed: minutes(6) },
      { from: 36, normal: hours(1), compressed: minutes(6) },
    ],
  },
  idle_factor: {
    type: 'float',
    description: 'Growth of each deep idle period over the last.',
    defaults: [{ from: 23, normal: 2 }],
  },
  max_idle_to: {
    type: 'duration',
    description: 'Longest deep idle period after the first.',
    defaults: [{ from: 23, normal: hours(6), compressed: minutes(30) }],
  },
  idle_pending_to: {
    type: 'duration',
    description: 'Limit of the first deep window, and from API 24 the lowest limit.',
    defaults: [{ from: 23, normal: minutes(5), compressed: seconds(30) }],
  },
  idle_pending_factor: {
    type: 'float',
    description: 'Growth of each deep window limit over the last.',
    defaults: [{ from: 23, normal: 2 }],
  },
  max_idle_pending_to: {
    type: 'duration',
    description: 'Highest deep window limit after the first.',
    defaults: [{ from: 23, normal: minutes(10), compressed: minutes(1) }],
  },
  min_deep_maintenance_time: {
    type: 'duration',
    description: 'How long a deep window stays open with no work.',
    defaults: [{ from: 24, normal: seconds(30), compressed: seconds(5) }],
  },
  min_time_to_alarm: {
    type: 'duration',
    description: 'Deep makes no progress this close to an alarm clock.',
    defaults: [
      { from: 23, normal: hours(1), compressed: minutes(6) },
      { from: 30, normal: minutes(30), compressed: minutes(6) },
      { from: 34, normal: hours(1), compressed: minutes(6) },
    ],
  },
  quick_doze_delay_to: {
    type: 'duration',
    description: 'Wait before deep idle under battery saver.',
    defaults: [{ from: 29, normal: minutes(1), compressed: seconds(15) }],
  },
  wait_for_unlock: {
    type: 'boolean',
    description: 'Whether a lit screen must be unlocked to end Doze.',
    defaults: [
      { from: 28, normal: false },
      { from: 29, normal: true },
    ],
  },
  light_after_inactive_to: {
    type: 'duration',
    description: 'Wait before the first light idle period.',
    defaults: [
      { from: 24, normal: minutes(5), compressed: seconds(15) },
      { from: 28, normal: minutes(3), compressed: seconds(15) },
      { from: 31, normal: minutes(1), compressed: seconds(15) },
      { from: 33, normal: minutes(4), compressed: seconds(30) },
      { from: 35, normal: minutes(1), compressed: seconds(30) },
      { from: 36, normal: minutes(4), compressed: seconds(30) },
    ],
  },
  light_pre_idle_to: {
    type: 'duration',
    description: 'Time allowed for running work before light idle.',
    until: 32,
    defaults: [
      { from: 24, normal: minutes(10), compressed: seconds(30) },
      { from: 28, normal: minutes(3), compressed: seconds(30) },
    ],
  },
  light_idle_to: {
    type: 'duration',
    description: 'First light idle period, and up to API 30 the shortest.',
    defaults: [{ from: 24, normal: minutes(5), compressed: seconds(15) }],
  },
  light_idle_factor: {
    type: 'float',
    description: 'Growth of each light idle period over the last; at least 1 from API 31.',
    defaults: [{ from: 24, normal: 2 }],
  },
  light_idle_increase_linearly: {
    type: 'boolean',
    description: 'Whether light idle grows by a step instead of a factor.',
    defaults: [{ from: 35, normal: true }],
  },
  light_idle_linear_increase_factor_ms: {
    type: 'duration',
    description: 'Step by which light idle grows when it grows linearly.',
    defaults: [{ from: 35, normal: minutes(5), compressed: seconds(15) }],
  },
  light_max_idle_to: {
    type: 'duration',
    description: 'Longest light idle period after the first.',
    defaults: [
      { from: 24, normal: minutes(15), compressed: minutes(1) },
      { from: 35, normal: minutes(30), compressed: minutes(1) },
    ],
  },
  light_idle_maintenance_min_budget: {
    type: 'duration',
    description: 'Lowest light window limit, and what each window adds to the budget.',
    defaults: [{ from: 24, normal: minutes(1), compressed: seconds(15) }],
  },
  light_idle_maintenance_max_budget: {
    type: 'duration',
    description: 'Highest light window limit.',
    defaults: [{ from: 24, normal: minutes(5), compressed: seconds(30) }],
  },
  min_light_maintenance_time: {
    type: 'duration',
    description: 'How long a light window stays open with no work.',
    defaults: [{ from: 24, normal: seconds(5), compressed: seconds(1) }],
  },
  use_window_alarms: {
    type: 'boolean',
    description: 'Whether the flex keys bound how late timers run.',
    affectsStates: false,
    defaults: [{ from: 31, normal: true }],
  },
  flex_time_short: {
    type: 'duration',
    description: 'How late most timers may run.',
    affectsStates: false,
    defaults: [{ from: 31, normal: minutes(1), compressed: seconds(5) }],
  },
  light_idle_to_initial_flex: {
    type: 'duration',
    description: 'How late the first light idle period may end.',
    absentIn: [33],
    affectsStates: false,
    defaults: [{ from: 31, normal: minutes(1), compressed: seconds(5) }],
  },
  light_max_idle_to_flex: {
    type: 'duration',
    description: 'How late any light idle period may end.',
    absentIn: [33],
    affectsStates: false,
    defaults: [{ from: 31, normal: minutes(15), compressed: minutes(1) }],
  },
  light_idle_flex_linear_increase_factor_ms: {
    type: 'duration',
    description: 'Step by which that lateness grows when light idle grows linearly.',
    affectsStates: false,
    defaults: [{ from: 35, normal: minutes(1), compressed: seconds(5) }],
  },
  motion_inactive_to_flex: {
    type: 'duration',
    description: 'How late other services may hear that the device is still.',
    affectsStates: false,
    defaults: [{ from: 31, normal: minutes(1), compressed: seconds(5) }],
  },
  pre_idle_factor_long: {
    type: 'float',
    description: 'Lengthens the waits before deep idle in the system’s long mode.',
    until: 34,
    affectsStates: false,
    defaults: [{ from: 29, normal: 1.67 }],
  },
  pre_idle_factor_short: {
    type: 'float',
    description: 'Shortens the waits before deep idle in the system’s short mode.',
    until: 34,
    affectsStates: false,
    defaults: [{ from: 29, normal: 0.33 }],
  },
  use_mode_manager: {
    type: 'boolean',
    description: 'Whether a watch’s on-body signal steers Doze.',
    affectsStates: false,
    defaults: [{ from: 35, normal: false }],
  },
  max_temp_app_whitelist_duration: {
    type: 'duration',
    description: 'Longest temporary whitelist entry.',
    until: 30,
    renamedTo: 'max_temp_app_allowlist_duration_ms',
    affectsStates: false,
    defaults: [{ from: 23, normal: minutes(5) }],
  },
  max_temp_app_allowlist_duration_ms: {
    type: 'duration',
    description: 'Longest temporary whitelist entry.',
    affectsStates: false,
    defaults: [{ from: 31, normal: minutes(5) }],
  },
  mms_temp_app_whitelist_duration: {
    type: 'duration',
    description: 'Temporary whitelist entry for an incoming MMS.',
    until: 30,
    renamedTo: 'mms_temp_app_allowlist_duration_ms',
    affectsStates: false,
    defaults: [{ from: 23, normal: minutes(1) }],
  },
  mms_temp_app_allowlist_duration_ms: {
    type: 'duration',
    description: 'Temporary whitelist entry for an incoming MMS.',
    affectsStates: false,
    defaults: [{ from: 31, normal: minutes(1) }],
  },
  sms_temp_app_whitelist_duration: {
    type: 'duration',
    description: 'Temporary whitelist entry for an incoming SMS.',
    until: 30,
    renamedTo: 'sms_temp_app_allowlist_duration_ms',
    affectsStates: false,
    defaults: [{ from: 23, normal: seconds(20) }],
  },
  sms_temp_app_allowlist_duration_ms: {
    type: 'duration',
    description: 'Temporary whitelist entry for an incoming SMS.',
    affectsStates: false,
    defaults: [{ from: 31, normal: seconds(20) }],
  },
  notification_whitelist_duration: {
    type: 'duration',
    description: 'Temporary whitelist entry for a tapped notification.',
    until: 30,
    renamedTo: 'notification_allowlist_duration_ms',
    affectsStates: false,
    defaults: [{ from: 24, normal: seconds(30) }],
  },
  notification_allowlist_duration_ms: {
    type: 'duration',
    description: 'Temporary whitelist entry for a tapped notification.',
    affectsStates: false,
    defaults: [{ from: 31, normal: seconds(30) }],
  },
} as const satisfies Record<string, ConstantDefinition>;

export const DEEP_STATES = [
  'ACTIVE',
  'INACTIVE',
  'IDLE_PENDING',
  'SENSING',
  'LOCATING',
  'IDLE',
  'IDLE_MAINTENANCE',
  'QUICK_DOZE_DELAY',
] as const;
export type DeepState = (typeof DEEP_STATES)[number];

export const LIGHT_STATES = [
  'ACTIVE',
  'INACTIVE',
  'PRE_IDLE',
  'IDLE',
  'WAITING_FOR_NETWORK',
  'IDLE_MAINTENANCE',
  'OVERRIDE',
] as const;
export type LightState = (typeof LIGHT_STATES)[number];

/** What apps are under. */
export type Restriction = 'none' | 'light' | 'deep';

/** The modes of a running device: its restriction, or a maintenance window. */
export const DOZE_MODES = ['none', 'light', 'deep', 'maintenance'] as const;
export type DozeMode = (typeof DOZE_MODES)[number];

/** Every mode that a timeline shows: those of a running device, powered off, or no data. */
export const MODES = [...DOZE_MODES, 'off', 'unknown'] as const;
export type Mode = (typeof MODES)[number];

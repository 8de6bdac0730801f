import type { DeepState, LightState } from '#doze';

export interface Diagram<State extends string = string> {
  /** Each state's column and row, and what it means. */
  states: Record<State, { at: [number, number]; meaning: string }>;
  /** The steps towards idle. Those back to ACTIVE or INACTIVE, which every state has, are left out. */
  steps: [State, State][];
}

export const DEEP_DIAGRAM: Diagram<DeepState> = {
  states: {
    ACTIVE: { at: [0, 0], meaning: 'In use, charging, or deep idle is disabled' },
    INACTIVE: { at: [1, 0], meaning: 'The screen is off and the charger out; waiting' },
    IDLE_PENDING: { at: [2, 0], meaning: 'Watching for significant motion' },
    SENSING: { at: [2, 1], meaning: 'Checking with the accelerometer that the device lies still' },
    LOCATING: { at: [1, 1], meaning: 'Waiting for a location fix' },
    QUICK_DOZE_DELAY: { at: [0, 1], meaning: 'Battery Saver skips the checks for motion' },
    IDLE: { at: [1, 2], meaning: 'Network, jobs and alarms wait for the next window' },
    IDLE_MAINTENANCE: { at: [2, 2], meaning: 'A window is open, and waiting work runs' },
  },
  steps: [
    ['ACTIVE', 'INACTIVE'],
    ['ACTIVE', 'QUICK_DOZE_DELAY'],
    ['INACTIVE', 'IDLE_PENDING'],
    ['IDLE_PENDING', 'SENSING'],
    ['SENSING', 'LOCATING'],
    ['LOCATING', 'IDLE'],
    ['QUICK_DOZE_DELAY', 'IDLE'],
    ['IDLE', 'IDLE_MAINTENANCE'],
    ['IDLE_MAINTENANCE', 'IDLE'],
  ],
};

export const LIGHT_DIAGRAM: Diagram<LightState> = {
  states: {
    ACTIVE: { at: [0, 0], meaning: 'In use, charging, or light idle is disabled' },
    INACTIVE: { at: [1, 0], meaning: 'The screen is off and the charger out; waiting' },
    PRE_IDLE: { at: [2, 0], meaning: 'Letting running work finish' },
    OVERRIDE: { at: [0, 1], meaning: 'Deep idle has taken over' },
    IDLE: { at: [1, 1], meaning: 'Network and jobs wait for the next window' },
    IDLE_MAINTENANCE: { at: [2, 1], meaning: 'A window is open, and waiting work runs' },
    WAITING_FOR_NETWORK: { at: [1, 2], meaning: 'A window is due, but there is no network' },
  },
  steps: [
    ['ACTIVE', 'INACTIVE'],
    ['INACTIVE', 'PRE_IDLE'],
    ['INACTIVE', 'IDLE'],
    ['PRE_IDLE', 'IDLE'],
    ['IDLE', 'IDLE_MAINTENANCE'],
    ['IDLE_MAINTENANCE', 'IDLE'],
    ['IDLE', 'WAITING_FOR_NETWORK'],
    ['WAITING_FOR_NETWORK', 'IDLE_MAINTENANCE'],
    ['IDLE', 'OVERRIDE'],
  ],
};

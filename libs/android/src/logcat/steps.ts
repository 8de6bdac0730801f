import { DEEP_STATES, type DeepState, type LightState } from '#doze';
import { LIGHT_STATE_BY_NUMBER, type Signal } from './signals.js';

export interface TimedSignal {
  atMs: number;
  signal: Signal;
}

const DEEP_AFTER_STEP: Partial<Record<DeepState, DeepState>> = {
  INACTIVE: 'IDLE_PENDING',
  IDLE_PENDING: 'SENSING',
  SENSING: 'LOCATING',
  LOCATING: 'IDLE',
  QUICK_DOZE_DELAY: 'IDLE',
  IDLE: 'IDLE_MAINTENANCE',
  IDLE_MAINTENANCE: 'IDLE',
};

const LIGHT_AFTER_STEP: Partial<Record<LightState, LightState>> = {
  INACTIVE: 'IDLE',
  PRE_IDLE: 'IDLE',
  IDLE: 'IDLE_MAINTENANCE',
  WAITING_FOR_NETWORK: 'IDLE_MAINTENANCE',
  IDLE_MAINTENANCE: 'IDLE',
};

/** A step logs where it led within this time, and within this many lines. */
const SAME_STEP_MS = 1000;
const SAME_STEP_LINES = 20;

function impliedBy({ machine, from }: Extract<Signal, { type: 'step' }>): Signal | undefined {
  if (machine === 'deep') {
    const state = DEEP_AFTER_STEP[DEEP_STATES[from] ?? 'ACTIVE'];
    return state && { type: 'deep', state, reason: '' };
  }
  const state = LIGHT_AFTER_STEP[LIGHT_STATE_BY_NUMBER[from] ?? 'ACTIVE'];
  return state && { type: 'light', state, reason: '' };
}

/** A debug line for a step names the state being left. Where no line says where it led, the usual next state stands in. */
export function withImpliedStates(signals: TimedSignal[]): TimedSignal[] {
  return signals.map((timed, index) => {
    const { atMs, signal } = timed;
    if (signal.type !== 'step') return timed;
    const next = signals
      .slice(index + 1, index + SAME_STEP_LINES)
      .find(
        ({ signal: later }) =>
          later.type === signal.machine || (later.type === 'step' && later.machine === signal.machine),
      );
    const isLogged = next?.signal.type === signal.machine && next.atMs - atMs <= SAME_STEP_MS;
    return { atMs, signal: (!isLogged && impliedBy(signal)) || signal };
  });
}

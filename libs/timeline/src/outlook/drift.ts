// How far a real device's timers stray from their nominal times. Android batches alarms to save power.

import { scale, type Device } from '#doze';

const MINUTE_MS = 60_000;

/** Before API 31 a timer may run late by three quarters of its length. From 31 by its flex. */
export function lateness({ api, constants }: Device, lengthMs: number, flexMs = constants.flex_time_short): number {
  if (api >= 31 && constants.use_window_alarms) return Math.max(flexMs, 0);
  const batchedMs = lengthMs < 10_000 ? 0 : Math.floor(lengthMs * 0.75);
  return api >= 31 ? Math.min(batchedMs, 60 * MINUTE_MS) : batchedMs;
}

/** The flex of light idle, which grows with each period as the period itself does. */
export function lightFlex({ traits, constants }: Device, rung: number): number {
  if (traits.twoLightTimers) return constants.flex_time_short;
  const linear = traits.linearLight && constants.light_idle_increase_linearly;
  const initialMs = constants.light_idle_to_initial_flex;
  if (rung === 0) return initialMs;
  const grownMs = linear
    ? initialMs + rung * constants.light_idle_flex_linear_increase_factor_ms
    : scale(initialMs, constants.light_idle_factor ** rung);
  return Math.min(grownMs, constants.light_max_idle_to_flex);
}

/** Deep idle never ends late. Before API 31 it ends early by a random amount; from 31 by under a minute, as measured. */
export function deepEarliness({ api }: Device, lengthMs: number): number {
  if (api >= 31) return MINUTE_MS;
  if (lengthMs < 15 * MINUTE_MS) return lengthMs;
  return lengthMs < 90 * MINUTE_MS ? 15 * MINUTE_MS : 30 * MINUTE_MS;
}

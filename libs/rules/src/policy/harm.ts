// A device checks no ranges, so what would harm it has to be refused here. Every harm lies in one value, which makes
// any mix of accepted policies and defaults safe too.

import { type ConstantKey, type ConstantOverrides, type ConstantValue, definitionOf } from '#doze';
import { DAY_MS, formatDuration } from '../durations.js';
import type { PolicyRemark } from './words.js';

/** Long enough to mean "never", and far from overflowing a device's clock arithmetic. */
const LONGEST_DURATION_MS = 3650 * DAY_MS;
const LARGEST_FLOAT = 1_000_000;

const SLEEPS: readonly ConstantKey[] = ['idle_to', 'max_idle_to', 'light_idle_to', 'light_max_idle_to'];
const GROWTH_FACTORS: readonly ConstantKey[] = ['idle_factor', 'idle_pending_factor', 'light_idle_factor'];

export function harmOf(key: ConstantKey, value: ConstantValue): string | undefined {
  if (typeof value === 'boolean') return undefined;
  if (value < 0) return `${key} must not be negative.`;
  if (definitionOf(key).type === 'duration') {
    if (value > LONGEST_DURATION_MS) return `${key} must be at most ${formatDuration(LONGEST_DURATION_MS)}.`;
    if (value > 0 || !SLEEPS.includes(key)) return undefined;
    return `${key} must be above 0: with a sleep of no length the device would wake without end.`;
  }
  if (!(value <= LARGEST_FLOAT)) return `${key} must be a number of at most ${LARGEST_FLOAT}.`;
  if (value >= 1 || !GROWTH_FACTORS.includes(key)) return undefined;
  return `${key} must be at least 1: a smaller factor shrinks each period towards no length.`;
}

const STARTS_AND_CAPS = [
  ['idle_to', 'max_idle_to'],
  ['idle_pending_to', 'max_idle_pending_to'],
  ['light_idle_to', 'light_max_idle_to'],
  ['light_idle_maintenance_min_budget', 'light_idle_maintenance_max_budget'],
] as const;

/** Levels differ in which of the two then wins, so such a pair means nothing definite. */
export function capsBelowTheirStart(constants: ConstantOverrides): PolicyRemark[] {
  return STARTS_AND_CAPS.flatMap(([start, cap]) => {
    const [startMs, capMs] = [Number(constants[start]), Number(constants[cap])];
    if (!(capMs < startMs)) return [];
    const message = `${cap} (${formatDuration(capMs)}) is below ${start} (${formatDuration(startMs)}), which it caps.`;
    return [{ key: cap, message }];
  });
}

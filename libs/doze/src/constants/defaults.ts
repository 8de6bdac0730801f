import { knownApi, traitsOf } from '../traits.js';
import type { ConstantValue } from './definitions.js';
import {
  CONSTANT_KEYS,
  constantExists,
  definitionOf,
  type ConstantKey,
  type ConstantOverrides,
  type Constants,
} from './keys.js';

/** What decides a device's defaults. */
export interface Build {
  api: number;
  smallBattery?: boolean;
  compressedTime?: boolean;
}

export function defaultOf(key: ConstantKey, { api, smallBattery, compressedTime }: Build): ConstantValue {
  const { defaults } = definitionOf(key);
  const entry = defaults.findLast(({ from }) => from <= api) ?? defaults[0];
  if (compressedTime)
    return (smallBattery ? entry.smallBatteryCompressed : undefined) ?? entry.compressed ?? entry.normal;
  return (smallBattery ? entry.smallBattery : undefined) ?? entry.normal;
}

/**
 * The values that a device runs with when it is given `overrides`. A key that its level lacks keeps a default, which
 * no rule of that level reads.
 */
export function resolveConstants(build: Build, overrides: ConstantOverrides = {}): Constants {
  const api = knownApi(build.api);
  const traits = traitsOf(api);
  const taken = build.smallBattery && traits.smallBatteryIgnoresConstants ? {} : overrides;

  const entries = CONSTANT_KEYS.map((key) => {
    const value = (constantExists(key, api) ? taken[key] : undefined) ?? defaultOf(key, build);
    if (definitionOf(key).type !== 'float') return [key, value];
    const factor = Math.fround(Number(value));
    return [key, key === 'light_idle_factor' && !traits.lightFloor ? Math.max(factor, 1) : factor];
  });
  return Object.fromEntries(entries) as Constants;
}

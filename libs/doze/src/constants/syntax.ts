import { knownApi } from '../traits.js';
import { constantExists, definitionOf, isConstantKey, type ConstantOverrides } from './keys.js';
import { parseConstantValue, trimLikeJava } from './values.js';

/** Constants as somebody wrote them: Android's `key=value,…` string, or the same pairs as an object. */
export type WrittenConstants = string | Readonly<Record<string, string | number | boolean | null>>;

export interface ParsedConstants {
  values: ConstantOverrides;
  /** The string has a piece without `=`, for which a device throws all of it away. */
  discarded: boolean;
  /** Keys that the level does not know. */
  unknown: string[];
  /** Keys whose value a device cannot read, so that they fall back to their defaults. */
  invalid: string[];
}

/** Splits Android's string into its pairs, of which the last of a key counts. Null when a device would discard it. */
export function splitConstants(text: string): Map<string, string> | null {
  const pieces = text.split(',');
  if (pieces.at(-1) === '') pieces.pop();

  const pairs = new Map<string, string>();
  for (const piece of pieces) {
    const equals = piece.indexOf('=');
    if (equals < 0) return null;
    pairs.set(trimLikeJava(piece.slice(0, equals)), trimLikeJava(piece.slice(equals + 1)));
  }
  return pairs;
}

/**
 * Takes constants as a device of level `api` would, which checks no ranges.
 *
 * @example parseConstants('inactive_to=600000,idle_factor=1.5', 34).values // { inactive_to: 600000, idle_factor: 1.5 }
 */
export function parseConstants(written: WrittenConstants, api: number): ParsedConstants {
  const level = knownApi(api);
  const pairs = typeof written === 'string' ? splitConstants(written) : Object.entries(written);
  const parsed: ParsedConstants = { values: {}, discarded: pairs === null, unknown: [], invalid: [] };

  for (const [key, text] of pairs ?? []) {
    if (!isConstantKey(key) || !constantExists(key, level)) {
      parsed.unknown.push(key);
    } else if (text !== null) {
      const value = parseConstantValue(definitionOf(key).type, String(text), level);
      if (value === undefined) parsed.invalid.push(key);
      else parsed.values[key] = value;
    }
  }
  return parsed;
}

/** Writes Android's string, with the keys in alphabetical order so that equal constants give equal text. */
export function formatConstants(values: ConstantOverrides): string {
  return Object.entries(values)
    .map(([key, value]) => `${key}=${String(value)}`)
    .sort()
    .join(',');
}

import { definitionOf, isConstantKey, parseConstantValue } from '#doze';
import type { WrittenSettings } from './reader.js';

/** The last level that takes durations in ISO-8601 as well as in milliseconds. */
const MOST_LENIENT_API = 30;

/** A vendor's own key has no known type, so only a plain number or boolean is kept. */
function vendorValue(text: string): number | boolean | undefined {
  if (/^(?:true|false)$/i.test(text)) return text.toLowerCase() === 'true';
  return /^-?\d{1,19}(?:\.\d+)?$/.test(text) ? Number(text) : undefined;
}

/** The values as written, durations in milliseconds. Those that the level cannot read are left out. */
export function writtenValues({ pairs }: WrittenSettings, api: number | null): Record<string, number | boolean> {
  const entries = [...pairs].flatMap(([key, text]) => {
    const value = isConstantKey(key)
      ? parseConstantValue(definitionOf(key).type, text, api ?? MOST_LENIENT_API)
      : vendorValue(text);
    return value === undefined || !Number.isFinite(Number(value)) ? [] : [[key, value] as const];
  });
  return Object.fromEntries(entries);
}

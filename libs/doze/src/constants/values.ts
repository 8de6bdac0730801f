import type { ConstantType, ConstantValue } from './definitions.js';

const LONG_LIMIT = 2n ** 63n;
const ISO_DURATION =
  /^P(?!$)(?:([+-]?\d+)D)?(?:T(?!$)(?:([+-]?\d+)H)?(?:([+-]?\d+)M)?(?:([+-]?\d+)(?:[.,](\d{0,9}))?S)?)?$/i;
const DECIMAL_FLOAT = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)[fd]?$/i;
const HEXADECIMAL_FLOAT = /^([+-]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?p([+-]?\d+)[fd]?$/i;

/** Drops spaces and control characters from both ends, and no other white space, as Java does. */
export function trimLikeJava(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && text.charCodeAt(start) <= 0x20) start++;
  while (end > start && text.charCodeAt(end - 1) <= 0x20) end--;
  return text.slice(start, end);
}

function fitLong(value: bigint): number | undefined {
  return -LONG_LIMIT <= value && value < LONG_LIMIT ? Number(value) : undefined;
}

/** Milliseconds of an ISO-8601 duration of days, hours, minutes and seconds, such as `PT30M`. */
export function parseIsoDuration(text: string): number | undefined {
  const match = ISO_DURATION.exec(text);
  if (!match) return undefined;
  const [, days = '0', hours = '0', minutes = '0', seconds = '0', fraction = ''] = match;
  const wholeSeconds = ((BigInt(days) * 24n + BigInt(hours)) * 60n + BigInt(minutes)) * 60n + BigInt(seconds);
  const milliseconds = BigInt(fraction.padEnd(3, '0').slice(0, 3));
  return fitLong(wholeSeconds * 1000n + (seconds.startsWith('-') ? -milliseconds : milliseconds));
}

function parseJavaFloat(text: string): number | undefined {
  if (/^[+-]?(?:NaN|Infinity)$/.test(text)) return Number(text);
  const decimal = DECIMAL_FLOAT.exec(text);
  if (decimal) return Number(decimal[1]);
  const hexadecimal = HEXADECIMAL_FLOAT.exec(text);
  if (!hexadecimal) return undefined;
  const [, sign, whole = '', fraction = '', exponent] = hexadecimal;
  const magnitude = parseInt(whole + fraction, 16) * 2 ** (Number(exponent) - 4 * fraction.length);
  return sign === '-' ? -magnitude : magnitude;
}

/** Reads a value as a device of level `api` does. Undefined means that the key falls back to its default. */
export function parseConstantValue(type: ConstantType, text: string, api: number): ConstantValue | undefined {
  switch (type) {
    case 'boolean':
      return text.toLowerCase() === 'true';
    case 'float':
      return parseJavaFloat(trimLikeJava(text));
    case 'duration':
      if (/^[+-]?\d+$/.test(text)) return fitLong(BigInt(text));
      return api >= 28 && api <= 30 ? parseIsoDuration(text) : undefined;
  }
}

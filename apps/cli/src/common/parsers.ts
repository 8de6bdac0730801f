// Parsers for commander's options and arguments.
import { InvalidArgumentError } from '@commander-js/extra-typings';
import { readDuration } from './time.js';

const CALENDAR_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:?\d\d)?)?$/;

export function parseInteger(min = 0, max = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = Number(text);
    if (/^-?\d+$/.test(text) && value >= min && value <= max) return value;
    const range = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`;
    throw new InvalidArgumentError(`It must be a whole number ${range}.`);
  };
}

export const parseId = parseInteger(1);

/** Tells the id of a key or a session from a name. */
export function isUuid(text: string): boolean {
  return /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text);
}

export function parsePair(text: string): [name: string, value: string] {
  const equals = text.indexOf('=');
  if (equals < 1) throw new InvalidArgumentError('It must be NAME=VALUE.');
  return [text.slice(0, equals), text.slice(equals + 1)];
}

export type Labels = Record<string, string>;

/** Adds NAME=VALUE to the earlier ones. */
export function parseLabel(text: string, earlier: Labels = {}): Labels {
  const [name, value] = parsePair(text);
  if (Object.hasOwn(earlier, name) && earlier[name] !== value) {
    throw new InvalidArgumentError('That label has been given another value already.');
  }
  return { ...earlier, [name]: value };
}

/** Gives milliseconds. */
export function parseDuration(text: string): number {
  const durationMs = readDuration(text);
  if (durationMs === undefined) throw new InvalidArgumentError('It must be a duration such as 90s, 1h30m or 2d.');
  return durationMs;
}

/** Gives ISO-8601 from a date or time, which is local unless it has a zone, or from a duration, meaning that long ago. */
export function parseTime(text: string): string {
  const agoMs = text === 'now' ? 0 : readDuration(text.replace(/^-| ago$/, ''));
  const date = new Date(agoMs === undefined ? readCalendarTime(text) : Date.now() - agoMs);
  if (!Number.isNaN(date.getTime())) return date.toISOString();
  throw new InvalidArgumentError('It must be a time such as 2026-03-01 or "2026-03-01 22:10", or an age such as 6h.');
}

/** Gives ISO-8601 from a date or time to come, or from a duration, meaning that far ahead. */
export function parseExpiry(text: string): string {
  const aheadMs = readDuration(text);
  const date = new Date(aheadMs === undefined ? readCalendarTime(text) : Date.now() + aheadMs);
  if (date.getTime() > Date.now()) return date.toISOString();
  throw new InvalidArgumentError('It must be a duration such as 7d, or a time to come such as "2030-03-01 22:10".');
}

function readCalendarTime(text: string): number {
  const [, day = '', clock = '00:00', zone = ''] = CALENDAR_TIME.exec(text) ?? [];
  // Date.parse would read 30 February as a day in March.
  return new Date(day).getUTCDate() === Number(day.slice(8)) ? Date.parse(`${day}T${clock}${zone}`) : NaN;
}

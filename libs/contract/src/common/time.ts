import { z } from 'zod';

/** Epoch seconds reach this in the year 5138 and epoch milliseconds passed it in 1973, so the two cannot be confused. */
const SECONDS_BELOW = 1e11;
const LAST_INSTANT_MS = Date.UTC(9999, 11, 31, 23, 59, 59, 999);
/** A `+` that was not encoded for a query string arrives as a space. */
const ISO_WITH_ZONE = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?(?:Z|([+ -]\d\d)(?::?(\d\d))?)$/i;
const TIME_FORMS = 'must be ISO-8601 with a zone, such as 2026-03-01T22:10:00Z, or epoch milliseconds or seconds';

function parseIso(text: string): number {
  const match = ISO_WITH_ZONE.exec(text);
  if (!match) return NaN;
  const [, date = '', clock = '', seconds = '00', fraction = '', zoneHours, zoneMinutes = '00'] = match;
  // Date.parse would read 30 February as a day in March.
  const day = Number(date.slice(8));
  if (day > 28 && new Date(date).getUTCDate() !== day) return NaN;
  const zone = zoneHours ? `${zoneHours.replace(' ', '+')}:${zoneMinutes}` : 'Z';
  return Date.parse(`${date}T${clock}:${seconds}.${fraction.padEnd(3, '0').slice(0, 3)}${zone}`);
}

function parseTime(value: string | number): number {
  if (typeof value === 'string' && !/^\d+(\.\d+)?$/.test(value)) return parseIso(value);
  const epoch = Number(value);
  return Math.round(epoch < SECONDS_BELOW ? epoch * 1000 : epoch);
}

/** A time coming in, parsed to epoch milliseconds. */
export const timeInput = z
  .union([z.string(), z.number()], { error: (issue) => (issue.input === undefined ? 'is required' : TIME_FORMS) })
  .transform((value, context) => {
    const timeMs = parseTime(value);
    if (timeMs >= 0 && timeMs <= LAST_INSTANT_MS) return timeMs;
    context.issues.push({ code: 'custom', message: TIME_FORMS, input: value });
    return z.NEVER;
  })
  .describe('ISO-8601 with a zone, or epoch milliseconds or seconds.');

/** Spread into the query of a list whose items have a time. */
export const periodFilter = {
  from: timeInput.optional().describe('Only the items at or after this time.'),
  to: timeInput.optional().describe('Only the items before this time.'),
};

/** A time going out. */
export const timeOutput = z.string().meta({ format: 'date-time', example: '2026-03-01T22:10:00.000Z' });

/** Android takes timers of up to 2^63 ms, so a time past the year 9999 is written as that year's end. */
export function toIso(time: number | Date): string;
export function toIso(time: number | Date | null): string | null;
export function toIso(time: number | Date | null): string | null {
  return time === null ? null : new Date(Math.min(Number(time), LAST_INSTANT_MS)).toISOString();
}

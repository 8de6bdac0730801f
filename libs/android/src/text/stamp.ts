import { DAY_MS } from './duration.js';

/** A time as a device printed it, which may lack the year and the zone. */
export interface Stamp {
  /** The reading of the device's clock, as if it were in UTC. Without a year it lies in `STAND_IN_YEAR`. */
  wallMs: number;
  hasYear: boolean;
  /** How far that clock was ahead of UTC, if the stamp says. */
  offsetMs: number | null;
}

/** A leap year, so that every month and day exists in it. */
export const STAND_IN_YEAR = 2000;

const STAMP =
  /^(?:(\d{4})-)?(\d\d)-(\d\d)[ T-](\d\d)[:-](\d\d)[:-](\d\d)(?:[.,-](\d{1,9}))?(?: ([+-])(\d\d):?(\d\d))?$/;

export function epochStamp(epochMs: number): Stamp {
  return { wallMs: epochMs, hasYear: true, offsetMs: 0 };
}

/** Reads `03-14 01:02:03.456`, `2025-03-14 01:02:03.456 +0100` and Battery History's `2025-03-14-01-02-03`. */
export function parseStamp(text: string): Stamp | null {
  const match = STAMP.exec(text);
  if (!match) return null;
  const [, year, , , , , , fraction = '', sign, zoneHours, zoneMinutes] = match;
  const [month = 0, day = 0, hour = 0, minute = 0, second = 0] = match.slice(2, 7).map(Number);
  if (month < 1 || month > 12 || day < 1 || day > 31 || hour > 23 || minute > 59 || second > 60) return null;
  const ms = Number(fraction.padEnd(3, '0').slice(0, 3));
  return {
    wallMs: Date.UTC(Number(year ?? STAND_IN_YEAR), month - 1, day, hour, minute, second, ms),
    hasYear: year !== undefined,
    offsetMs: sign ? Number(`${sign}1`) * (Number(zoneHours) * 60 + Number(zoneMinutes)) * 60_000 : null,
  };
}

/** Epoch milliseconds, for a stamp that needs nothing assumed. */
export function exactTimeOf({ wallMs, hasYear, offsetMs }: Stamp): number | null {
  return hasYear && offsetMs !== null ? wallMs - offsetMs : null;
}

export function yearOf({ wallMs }: Stamp): number {
  return new Date(wallMs).getUTCFullYear();
}

export function withYear(stamp: Stamp, year: number): Stamp {
  return { ...stamp, wallMs: new Date(stamp.wallMs).setUTCFullYear(year), hasYear: true };
}

/** Gives a stamp that has no year the one that puts it nearest to another. */
export function datedNear(stamp: Stamp, other: Stamp): Stamp {
  if (stamp.hasYear) return stamp;
  const yearsOff = Math.round((withYear(stamp, yearOf(other)).wallMs - other.wallMs) / (365 * DAY_MS));
  return withYear(stamp, yearOf(other) - yearsOff);
}

const isLeapDay = ({ wallMs }: Stamp): boolean => new Date(wallMs).toISOString().includes('-02-29T');

/** How far the clock moved, across New Year too. Where no year is known, there is a 29 February only if one is named. */
export function stepBetween(from: Stamp, to: Stamp): number {
  if (!from.hasYear && to.hasYear) return to.wallMs - datedNear(from, to).wallMs;
  const start = from.hasYear ? from : withYear(from, STAND_IN_YEAR + (isLeapDay(from) || isLeapDay(to) ? 0 : 2));
  return datedNear(to, start).wallMs - start.wallMs;
}

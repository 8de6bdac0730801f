// A time zone as a table of offsets. Intl is slow, so it is asked once for each zone and year.

import { DAY_MS, MINUTE_MS } from '../durations.js';

const WEEK_MS = 7 * DAY_MS;
const YEAR_MS = 52 * WEEK_MS;
const MAX_REMEMBERED_YEARS = 2000;

/** From `fromMs` on, local time is so far ahead of UTC. In a table the first also holds before, and the last for ever. */
export interface Offset {
  fromMs: number;
  minutes: number;
}

function formatOf(timeZone: string): Intl.DateTimeFormat {
  return new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
}

/** Intl's own name for each zone that has been read, by its name in lower case. There are a few hundred zones. */
const knownZones = new Map<string, string>();

/** The name in its proper case, or undefined. Short names are refused: Intl takes BST for Dhaka, and EST has no summer. */
export function readZone(written: string): string | undefined {
  const name = written.trim();
  if (/^(utc|gmt)$/i.test(name)) return 'UTC';
  if (!/^[a-z]+\/[\w/+-]+$/i.test(name)) return undefined;
  const lower = name.toLowerCase();
  try {
    // Intl may answer with an older name, such as Europe/Kiev.
    const known = knownZones.get(lower) ?? formatOf(name).resolvedOptions().timeZone;
    knownZones.set(lower, known);
    return known.toLowerCase() === lower ? known : name;
  } catch {
    return undefined;
  }
}

/** No zone changes and changes back within a week. */
function lookUpYear(zone: string, year: number): Offset[] {
  const format = formatOf(zone);
  const minutesAt = (atMs: number): number => {
    const [, sign, hours = 0, minutes = 0] = /GMT(?:(\D)(\d\d):(\d\d))?/.exec(format.format(atMs)) ?? [];
    const size = Number(hours) * 60 + Number(minutes);
    return sign === '+' ? size : 0 - size;
  };
  let latest = { fromMs: year * YEAR_MS, minutes: minutesAt(year * YEAR_MS) };
  const offsets = [latest];
  for (let weekEnd = latest.fromMs + WEEK_MS; weekEnd <= (year + 1) * YEAR_MS; weekEnd += WEEK_MS) {
    if (minutesAt(weekEnd) === latest.minutes) continue;
    let [before, after] = [weekEnd - WEEK_MS, weekEnd];
    while (after - before > MINUTE_MS) {
      const middle = before + Math.floor((after - before) / MINUTE_MS / 2) * MINUTE_MS;
      if (minutesAt(middle) === latest.minutes) before = middle;
      else after = middle;
    }
    offsets.push((latest = { fromMs: after, minutes: minutesAt(after) }));
  }
  return offsets;
}

const years = new Map<string, Offset[]>();

/** A table that covers at least the time between the two, by this process's time zone database. */
export function offsetsOf(zone: string, fromMs: number, toMs: number): Offset[] {
  const offsets: Offset[] = [];
  for (let year = Math.floor(fromMs / YEAR_MS); year * YEAR_MS <= toMs; year++) {
    const key = `${zone} ${year}`;
    const known = years.get(key) ?? lookUpYear(zone, year);
    if (years.size >= MAX_REMEMBERED_YEARS) years.clear();
    years.set(key, known);
    for (const offset of known) if (offset.minutes !== offsets.at(-1)?.minutes) offsets.push(offset);
  }
  return offsets;
}

/** What a device is given: two years ahead at least, and the same table for a year on end. */
export function offsetsAhead(zone: string, nowMs: number): Offset[] {
  return offsetsOf(zone, nowMs - WEEK_MS, nowMs - WEEK_MS + 3 * YEAR_MS);
}

/**
 * The first instant at which the zone's clocks show `localMs` or later. So a time that summer time skips comes with the
 * jump, and one that is repeated comes once.
 */
export function instantOf(offsets: readonly Offset[], localMs: number): number {
  for (const [index, { fromMs, minutes }] of offsets.entries()) {
    const atMs = Math.max(localMs - minutes * MINUTE_MS, index === 0 ? -Infinity : fromMs);
    if (atMs < (offsets[index + 1]?.fromMs ?? Infinity)) return atMs;
  }
  return localMs;
}

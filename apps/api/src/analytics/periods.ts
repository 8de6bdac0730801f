import { invalid } from '#platform/http';
import { DAY_MS, HOUR_MS, MINUTE_MS, type Period } from '#timeline/digest';
import { DateTime, Info, type Zone } from 'luxon';

const MAX_BUCKETS = 10_000;

export type { Period };

export interface Buckets {
  /** The first and last are the period's own, so those two buckets may be cut short. */
  edges: number[];
  /** When each bucket's hour or day began. */
  starts: number[];
}

/** The part of what was asked for that is not in the future. */
export function periodOf({ from, to }: Partial<Period>, now: number, defaultMs = DAY_MS): Period {
  if (from !== undefined && to !== undefined && from > to) throw invalid('Invalid query: from: must not be after to');
  const end = Math.min(to ?? now, now);
  return { from: Math.min(from ?? Math.max(end - defaultMs, 0), end), to: end };
}

const localClock = (at: number, zone: Zone): Date => new Date(at + zone.offset(at) * MINUTE_MS);

function pastTheHourMs(at: number, zone: Zone): number {
  const clock = localClock(at, zone);
  return clock.getTime() - clock.setUTCMinutes(0, 0, 0);
}

export function hourOfDay(at: number, tz: string): number {
  return localClock(at, Info.normalizeZone(tz)).getUTCHours();
}

function nextHour(at: number, zone: Zone): number {
  let next = at;
  // Twice where the clocks move by half an hour.
  do next += HOUR_MS - pastTheHourMs(next, zone);
  while (pastTheHourMs(next, zone) !== 0);
  return next;
}

function nextDay(at: number, zone: Zone): number {
  return DateTime.fromMillis(at, { zone }).startOf('day').plus({ days: 1 }).startOf('day').toMillis();
}

/** Cuts a period where the zone's clocks begin an hour or a day. Without an interval it is one bucket. */
export function bucketsOf({ from, to }: Period, interval: 'hour' | 'day' | undefined, tz: string): Buckets {
  if (!interval) return { edges: [from, to], starts: [from] };
  if (from === to) return { edges: [from], starts: [] };
  if ((to - from) / (interval === 'hour' ? HOUR_MS : DAY_MS) > MAX_BUCKETS)
    throw invalid(`Invalid query: the period has over ${MAX_BUCKETS} ${interval}s; shorten it.`);

  const zone = Info.normalizeZone(tz);
  const next = interval === 'hour' ? nextHour : nextDay;
  const cuts: number[] = [];
  for (let at = next(from, zone); at < to; at = next(at, zone)) cuts.push(at);
  const firstStart = DateTime.fromMillis(from, { zone }).startOf(interval).toMillis();
  return { edges: [from, ...cuts, to], starts: [firstStart, ...cuts] };
}

/** Refuses a query whose period has more than a process can hold. */
export function tooMuch(cause: string, remedy: string): Error {
  return invalid(`Invalid query: ${cause} in this period. Shorten it, or give ${remedy}.`);
}

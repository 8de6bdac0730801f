// Reading a device's history, with no lock. A page of segments is read in one statement, and a segment's end never
// moves, so a reader misses nothing and sees nothing twice while the timeline is written to.

import {
  ASSUMED_SETUP,
  compareTransitions,
  type Arrival,
  type Recorded,
  type Segment,
  type Transition,
} from '#timeline';
import type { Sql } from '../database/index.js';
import { unlessDamaged, unpackSegment, unpackState } from '../packing/index.js';
import { fillIn } from './shared-values.js';

/** Where the tail ends, when it is read as one of the segments. */
export const END_OF_TIME = Number.MAX_SAFE_INTEGER;
const [FIRST_PAGE_SEGMENTS, MAX_PAGE_SEGMENTS] = [4, 64];

/** `from` is inclusive and `to` exclusive. */
export interface Period {
  from?: number;
  to?: number;
}

export interface Scan extends Period {
  newestFirst?: boolean;
}

export type RecordedTransition = Transition & { recordedAt: number };

/** A state that cannot be read does not hide the history before it. */
function forecastIn(state: Uint8Array | null): readonly Recorded[] {
  return unlessDamaged(() => unpackState(state, ASSUMED_SETUP, null).forecast) ?? [];
}

/**
 * The segments that may hold some of `kind` in a period, and the tail, whose transitions end with the forecast. One
 * segment can name a hundred megabytes of lists and constants, so those of its events are left `Unread`.
 */
export async function* scanSegments(
  sql: Sql,
  key: number,
  kind: 'events' | 'transitions',
  { from = 0, to = END_OF_TIME, newestFirst = false }: Scan,
): AsyncGenerator<Segment, void> {
  const ends = { first: Math.ceil(from), last: END_OF_TIME };
  for (let limit = FIRST_PAGE_SEGMENTS; ; limit = Math.min(limit * 4, MAX_PAGE_SEGMENTS)) {
    const order = `ORDER BY until_ms ${newestFirst ? 'DESC' : 'ASC'} LIMIT $5`;
    const rows = await sql.query<{ until: number; after: number; packed: Uint8Array; state: Uint8Array | null }>(
      `SELECT until_ms::float8 AS until, after_ms::float8 AS after, packed, state FROM (
         (SELECT until_ms, after_ms, packed, NULL::bytea AS state FROM segments
          WHERE device_key = $1 AND until_ms BETWEEN $2 AND $3 AND from_ms < $4 AND ${kind} > 0 ${order})
         UNION ALL
         SELECT ${END_OF_TIME}, NULL, tail, packed FROM device_states
         WHERE id = (SELECT id FROM devices WHERE key = $1) AND $3 = ${END_OF_TIME}
       ) AS pieces ${order}`,
      [key, ends.first, ends.last, Math.ceil(to), limit],
    );
    for (const { packed, state } of rows) {
      const segment = unpackSegment(packed);
      await fillIn(sql, [segment.start]);
      yield state ? { ...segment, transitions: segment.transitions.concat(forecastIn(state)) } : segment;
    }
    const last = rows[limit - 1];
    if (!last || last.until === END_OF_TIME) return;
    if (newestFirst) ends.last = last.after;
    else ends.first = last.until + 1;
  }
}

export function isWithin({ from = 0, to = END_OF_TIME }: Period, at: number): boolean {
  return at >= from && at < to;
}

/**
 * A device's first `limit` transitions in a period, and all others of the last one's instant. `after` is the
 * `[at, ordinal]` of the last transition already read.
 */
export async function readTransitions(
  sql: Sql,
  key: number,
  { limit, after, ...scan }: Scan & { limit: number; after?: readonly [number, number] },
): Promise<RecordedTransition[]> {
  if (after && scan.newestFirst) scan.to = Math.min(scan.to ?? END_OF_TIME, after[0] + 1);
  else if (after) scan.from = Math.max(scan.from ?? 0, after[0]);
  const read = after && { at: after[0], ordinal: after[1] };
  const direction = scan.newestFirst ? -1 : 1;

  const found: RecordedTransition[] = [];
  for await (const { transitions } of scanSegments(sql, key, 'transitions', scan)) {
    for (const { transition, recordedAt } of scan.newestFirst ? transitions.toReversed() : transitions) {
      if (found.length >= limit && transition.at !== found.at(-1)?.at) return found;
      const isUnread = !read || compareTransitions(transition, read) * direction > 0;
      if (isUnread && isWithin(scan, transition.at)) found.push({ ...transition, recordedAt });
    }
  }
  return found;
}

/** An event without its lists, constants and sensor readings, for a reader of many who needs none of those. */
function inBrief(event: Arrival): Arrival {
  const fields = Object.entries(event.body).filter(([, value]) => typeof value !== 'object' || value === null);
  return { ...event, body: Object.fromEntries(fields) as Arrival['body'] };
}

/**
 * A device's first `limit` events in a period, in the order of the scan, and all others of the last one's instant.
 * `where` must not look at lists or constants.
 */
export async function readEvents(
  sql: Sql,
  key: number,
  {
    limit,
    type,
    where,
    brief,
    ...scan
  }: Scan & { limit: number; type?: string; where?: (event: Arrival) => boolean; brief?: boolean },
): Promise<Arrival[]> {
  const found: Arrival[] = [];
  for await (const { events } of scanSegments(sql, key, 'events', scan)) {
    for (const event of scan.newestFirst ? events.toReversed() : events) {
      if (found.length >= limit && event.at !== found.at(-1)?.at) break;
      const isWanted = (type === undefined || event.body.type === type) && (where?.(event) ?? true);
      if (isWanted && isWithin(scan, event.at)) found.push(brief ? inBrief(event) : event);
    }
    // An instant's events are all in one segment.
    if (found.length >= limit) break;
  }
  await fillIn(
    sql,
    found.map(({ body }) => body),
  );
  return found;
}

/** By id: the transitions in each device's tail and forecast, with one statement. A device that cannot be read has none. */
export async function readRecentTransitions(sql: Sql, ids: readonly string[]): Promise<Map<string, Transition[]>> {
  const rows = await sql.query<{ id: string; tail: Uint8Array; state: Uint8Array | null }>(
    'SELECT id, tail, packed AS state FROM device_states WHERE id = ANY($1::text[])',
    [ids],
  );
  return new Map(
    rows.map(({ id, tail, state }) => {
      const recorded = unlessDamaged(() => unpackSegment(tail).transitions.concat(forecastIn(state))) ?? [];
      return [id, recorded.map(({ transition }) => transition)];
    }),
  );
}

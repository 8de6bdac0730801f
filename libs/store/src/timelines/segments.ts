// The table `segments`, as those who hold a device's lock read and write it.

import type { Arrival, History, SealedSegment } from '#timeline';
import { bulkInput, type JointStatement, type Sql } from '../database/index.js';
import { packSegment, type Share } from '../packing/index.js';
import type { StoredState } from './locks.js';
import { readSegment } from './shared-values.js';

/** Bounds the rows that a read looks at, when segments are tiny. */
const MAX_SEGMENTS_READ = 64;

/** Retention counts an event's age from this. */
export function agesFrom({ at, receivedAt }: Arrival): number {
  return Math.max(at, receivedAt);
}

function extreme<Item>(pick: (a: number, b: number) => number, items: readonly Item[], timeOf: (item: Item) => number) {
  let found: number | null = null;
  for (const item of items) found = pick(found ?? timeOf(item), timeOf(item));
  return found;
}

const segments = bulkInput<{ key: number; after: number; segment: SealedSegment; packed: Uint8Array }>({
  device_key: ['int', ({ key }) => key],
  until_ms: ['bigint', ({ segment }) => segment.until],
  after_ms: ['bigint', ({ after }) => after],
  from_ms: ['bigint', ({ after, segment }) => Math.min(after + 1, segment.transitions[0]?.transition.at ?? Infinity)],
  oldest_ms: ['bigint', ({ segment }) => extreme(Math.min, segment.events, agesFrom)],
  newest_ms: ['bigint', ({ segment }) => extreme(Math.max, segment.events, agesFrom)],
  recorded_ms: ['bigint', ({ segment }) => extreme(Math.max, segment.transitions, ({ recordedAt }) => recordedAt)],
  events: ['int', ({ segment }) => segment.events.length],
  transitions: ['int', ({ segment }) => segment.transitions.length],
  packed: ['bytea', ({ packed }) => packed],
});

const SAVE_SEGMENTS = `INSERT INTO segments (${segments.names}) SELECT * FROM ${segments.table}
  ON CONFLICT (device_key, until_ms) DO UPDATE
  SET (${segments.names}) = (${segments.names.replaceAll(/\w+/g, 'excluded.$&')})
  WHERE segments.packed <> excluded.packed`;

/** Segments that are new, or take the place of those that end at the same time. */
export class SegmentWrites {
  private readonly rows = segments.gather();

  constructor(private readonly share: Share) {}

  get count(): number {
    return this.rows.count;
  }

  /** `after` is where the segment before it ends. */
  add(key: number, segment: SealedSegment, after = segment.start?.newestAt ?? -1): void {
    this.rows.add({ key, after, segment, packed: packSegment(segment, this.share) });
  }

  join(statement: JointStatement): void {
    statement.addBulk('sealed', this.rows, SAVE_SEGMENTS);
  }
}

export interface HistoryRequest {
  state: StoredState;
  from: number;
}

export interface PackedHistory {
  sealed: { until: number; packed: Uint8Array }[];
  /** Null when it lies beyond what was read. */
  tail: Uint8Array | null;
}

const requests = bulkInput<HistoryRequest>({
  key: ['int', ({ state }) => state.key],
  location: ['tid', ({ state }) => state.location],
  from_ms: ['bigint', ({ from }) => from],
});

/**
 * By key: the segments of locked devices that reach to `from` or beyond, and their tails. Of each device's segments it
 * gives two, and further ones until they pass `maxBytes`.
 */
export async function readHistories(
  sql: Sql,
  wanted: readonly HistoryRequest[],
  maxBytes: number,
): Promise<Map<number, PackedHistory>> {
  const histories = new Map<number, PackedHistory>(wanted.map(({ state }) => [state.key, { sealed: [], tail: null }]));
  if (wanted.length === 0) return histories;
  const rows = await sql.query<{ key: number; until: number | null; packed: Uint8Array | null }>(
    `SELECT input.key, until_ms::float8 AS until, packed FROM ${requests.fewRows}, LATERAL (
       SELECT until_ms, CASE WHEN row_number() OVER so_far <= 2
         OR row_number() OVER so_far < ${MAX_SEGMENTS_READ} AND sum(octet_length(packed)) OVER so_far <= $4 THEN packed END AS packed
       FROM segments WHERE device_key = input.key AND until_ms >= input.from_ms
       WINDOW so_far AS (ORDER BY until_ms ROWS UNBOUNDED PRECEDING) ORDER BY until_ms LIMIT ${MAX_SEGMENTS_READ}
     ) AS sealed
     UNION ALL
     SELECT input.key, NULL, tail FROM ${requests.fewRows} JOIN device_states ON ctid = location
     ORDER BY until`,
    [...requests.valuesOf(wanted), maxBytes],
  );
  const cutShort = new Set<number>();
  for (const { key, until, packed } of rows) {
    const history = histories.get(key);
    if (!history || cutShort.has(key)) continue;
    if (packed === null) cutShort.add(key);
    else if (until === null) history.tail = packed;
    else history.sealed.push({ until, packed });
  }
  return histories;
}

export async function unpackHistory(sql: Sql, { sealed, tail }: PackedHistory): Promise<History> {
  const unpacked: SealedSegment[] = [];
  for (const { until, packed } of sealed) unpacked.push({ ...(await readSegment(sql, packed)), until });
  return { sealed: unpacked, tail: tail && (await readSegment(sql, tail)) };
}

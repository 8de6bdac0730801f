// Retention works on whole segments. One whose events are all old is rewritten with only its transitions, and goes when
// those are old too. A device's horizon is the time of its latest event that is old: nothing can be taken up to there.

import { tailSizeOf, type DeviceState, type SealedSegment, type Segment } from '#timeline';
import { bulkInput, groupBy, type Sql } from '../database/index.js';
import { unlessDamaged, unpackSegment } from '../packing/index.js';
import {
  agesFrom,
  END_OF_TIME,
  lockDevices,
  readableDeviceState,
  TimelineWrites,
  type StoredState,
} from '../timelines/index.js';

/** The most segments of a device that a step works on, which keeps locks short. */
const MAX_SEGMENTS = 8;

/** What arrived before these times may go. */
export interface Cutoffs {
  events: number;
  transitions: number;
}

export interface Pruned {
  events: number;
  transitions: number;
  /** The devices that have more to prune. */
  more: string[];
}

interface Timeline {
  state: StoredState;
  deviceState: DeviceState;
}

interface SegmentRow {
  key: number;
  after: number;
  until: number;
  transitions: number;
  packed: Uint8Array;
}

const devices = bulkInput<Timeline>({
  id: ['text', ({ state }) => state.id],
  key: ['int', ({ state }) => state.key],
  horizon_ms: ['bigint', ({ deviceState }) => deviceState.horizonAt ?? -1],
});

const places = bulkInput<SegmentRow>({ key: ['int', ({ key }) => key], until_ms: ['bigint', ({ until }) => until] });

const SEGMENT_COLUMNS = 'input.key, after_ms::float8 AS after, until_ms::float8 AS until, transitions, old.packed';

/** Prunes a bounded part of each device's past. No state changes, and nothing is written to the feed. */
export async function pruneTimelines(sql: Sql, ids: readonly string[], cutoffs: Cutoffs): Promise<Pruned> {
  const timelines = (await lockDevices(sql, ids)).flatMap(ifPrunable);
  const events = await pruneEvents(sql, timelines, cutoffs.events);
  const transitions = await pruneTransitions(sql, timelines, cutoffs.transitions);
  return {
    events: events.count,
    transitions: transitions.count,
    more: [...new Set([...events.more, ...transitions.more])],
  };
}

/** A device keeps all that it has while it has not started, is being repaired, or cannot be read. */
function ifPrunable(state: StoredState): Timeline | [] {
  const deviceState = readableDeviceState(state);
  return !deviceState || deviceState.checkpoint.status === 'unstarted' || deviceState.seam
    ? []
    : { state, deviceState };
}

/** Null for a segment that cannot be read, which so stays and holds up no other. Its shared values are not needed. */
function open({ packed }: SegmentRow): Segment | null {
  return unlessDamaged(() => unpackSegment(packed));
}

/**
 * Each device's first segments that have old events, and then its tail. Those that the horizon has passed come only once
 * all their events are old. No segment that begins after `cutoff` can have any, nor can one up to `pruned_ms`.
 */
function readOldSegments(sql: Sql, timelines: readonly Timeline[], cutoff: number): Promise<SegmentRow[]> {
  return sql.query<SegmentRow>(
    `SELECT ${SEGMENT_COLUMNS} FROM ${devices.fewRows} JOIN device_states AS state USING (id), LATERAL (
       (SELECT after_ms, until_ms, transitions, packed FROM segments
        WHERE device_key = input.key AND until_ms > coalesce(pruned_ms, -1) AND until_ms <= coalesce(
            (SELECT min(until_ms) FROM segments WHERE device_key = input.key AND until_ms >= $4), ${END_OF_TIME})
          AND oldest_ms < $4 AND (newest_ms < $4 OR until_ms > horizon_ms)
        ORDER BY until_ms LIMIT ${MAX_SEGMENTS})
       UNION ALL SELECT NULL, ${END_OF_TIME}, NULL, tail
     ) AS old ORDER BY until_ms`,
    [...devices.valuesOf(timelines), cutoff],
  );
}

/** Moves a device's horizon past the old events in `rows`, and empties the segments that have no others. */
function pruneEventsOf({ state, deviceState }: Timeline, rows: SegmentRow[], cutoff: number, writes: TimelineWrites) {
  const { checkpoint, tail, horizonAt } = deviceState;
  let newTail: Segment | undefined;
  let count = 0;
  for (const row of rows) {
    const segment = open(row);
    const old = segment?.events.filter((event) => agesFrom(event) < cutoff) ?? [];
    const latest = old.at(-1);
    if (!segment || !latest) continue;
    // The horizon passes a segment that stays, too. Late events could otherwise keep that one young for ever.
    deviceState.horizonAt = Math.max(deviceState.horizonAt ?? -1, latest.at);

    // A tail that has an old event is sealed, so that no newer ones join it.
    const isTail = row.until === END_OF_TIME;
    const [after, until] = isTail ? [tail.after, checkpoint.newestAt ?? -1] : [row.after, row.until];
    if (isTail) newTail = { start: checkpoint, events: [], transitions: [] };
    if (old.length === segment.events.length) {
      count += old.length;
      writes.segments.add(state.key, { start: null, events: [], transitions: segment.transitions, until }, after);
    } else if (isTail) {
      writes.segments.add(state.key, { ...segment, until });
    }
  }

  const hasMoved = deviceState.horizonAt !== horizonAt;
  if (newTail) deviceState.tail = tailSizeOf(newTail);
  if (newTail || hasMoved)
    writes.states.repack(state, deviceState, { deviceState, tail: newTail ?? { events: [], transitions: [] } });
  return { count, hasMoved };
}

async function pruneEvents(sql: Sql, timelines: readonly Timeline[], cutoff: number) {
  const rowsOf = groupBy(await readOldSegments(sql, timelines, cutoff), ({ key }) => key);
  const writes = new TimelineWrites();
  const pruned: Timeline[] = [];
  const more: string[] = [];
  let total = 0;
  for (const timeline of timelines) {
    const rows = rowsOf.get(timeline.state.key) ?? [];
    const { count, hasMoved } = pruneEventsOf(timeline, rows.slice(0, MAX_SEGMENTS), cutoff, writes);
    total += count;
    if (count > 0) pruned.push(timeline);
    if (rows.length > MAX_SEGMENTS && (hasMoved || count > 0)) more.push(timeline.state.id);
  }

  await writes.write(sql);
  // Later passes begin at `pruned_ms`. It stays before any segment with events, which a repair may yet part in two.
  await sql.query(
    `UPDATE device_states AS state SET pruned_ms = least(horizon_ms, (
       SELECT min(after_ms) FROM segments WHERE device_key = input.key AND until_ms > coalesce(pruned_ms, -1) AND events > 0
     )) FROM ${devices.fewRows} WHERE state.id = input.id`,
    devices.valuesOf(pruned),
  );
  return { count: total, more };
}

/** Only from the start, so that a timeline has no holes. The last of the old transitions stays: it tells the state at the cut. */
async function pruneTransitions(sql: Sql, timelines: readonly Timeline[], cutoff: number) {
  const rowsOf = groupBy(
    await sql.query<SegmentRow>(
      `SELECT ${SEGMENT_COLUMNS} FROM ${devices.fewRows}, LATERAL (
         SELECT after_ms, until_ms, transitions, packed,
           bool_and(events = 0 AND coalesce(recorded_ms, -1) < $4) OVER (ORDER BY until_ms) AS is_old
         FROM segments WHERE device_key = input.key AND until_ms <= horizon_ms ORDER BY until_ms LIMIT ${MAX_SEGMENTS}
       ) AS old WHERE is_old ORDER BY until_ms`,
      [...devices.valuesOf(timelines), cutoff],
    ),
    ({ key }) => key,
  );
  const writes = new TimelineWrites();
  const deleted: SegmentRow[] = [];
  const more: string[] = [];
  let count = 0;

  for (const { state } of timelines) {
    const rows = rowsOf.get(state.key) ?? [];
    const last = rows.findLast(({ transitions }) => transitions > 0);
    for (const row of rows.filter((each) => each !== last)) {
      deleted.push(row);
      count += row.transitions;
    }
    const segment = last && last.transitions > 1 ? open(last) : null;
    if (last && segment) {
      const trimmed: SealedSegment = { ...segment, transitions: segment.transitions.slice(-1), until: last.until };
      writes.segments.add(state.key, trimmed, last.after);
      count += last.transitions - 1;
    }
    if (rows.length === MAX_SEGMENTS) more.push(state.id);
  }

  await writes.write(sql);
  await sql.query(
    `DELETE FROM segments USING ${places.fewRows} WHERE (device_key, segments.until_ms) = (key, input.until_ms)`,
    places.valuesOf(deleted),
  );
  return { count, more };
}

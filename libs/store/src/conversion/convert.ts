// Packs the history that release 0.1.0 stored as a row for each event and transition. Nothing is replayed: segments end
// at that release's snapshots. A device is converted in one transaction, so the work can be killed and begun again.

import {
  compareEvents,
  compareTransitions,
  emptyDeviceState,
  isFull,
  tailSizeOf,
  type Checkpoint,
  type Presence,
  type Recorded,
  type SealedSegment,
  type Segment,
} from '#timeline';
import type { Sql } from '../database/index.js';
import { TIMELINE_COLUMNS, TimelineWrites, type StoredTimeline } from '../timelines/index.js';
import { readLedger, readSnapshot } from './format-1.js';
import { openOldRows, type OldRows } from './old-rows.js';

/** The migration that drops the old tables, and so must wait for the conversion. */
export const AFTER_CONVERSION = '0010_drop_unpacked_history';

const DEVICES_PER_TRANSACTION = 500;
/** A transaction takes on no further device after this long. */
const TRANSACTION_MS = 2000;
const SEGMENTS_PER_STATEMENT = 1000;
const PRUNED_TRANSITIONS_PER_SEGMENT = 160;
const UNCONVERTED = 'unpacked_ledger IS NOT NULL AND packed IS NULL';

/** Hears how many devices are converted, of all that have a history. */
export type OnProgress = (done: number, total: number) => void;

interface OldState extends StoredTimeline {
  ledger: string;
  oldSetup: string | null;
  presence: Presence;
  windowAt: number | null;
}

/** `sql` must be one connection, which nothing else uses meanwhile. */
export async function convertHistory(sql: Sql, onProgress?: OnProgress): Promise<void> {
  const [{ total, left } = { total: 0, left: 0 }] = await sql.query<{ total: number; left: number }>(
    `SELECT count(unpacked_ledger)::int AS total, count(*) FILTER (WHERE ${UNCONVERTED})::int AS left FROM device_states`,
  );
  for (let done = total - left, lastKey = 0; done < total;) {
    onProgress?.(done, total);
    await sql.query('BEGIN');
    const keys = await convertSome(sql, lastKey);
    await sql.query('COMMIT');
    done = keys.length > 0 ? done + keys.length : total;
    lastKey = keys.at(-1) ?? lastKey;
  }
  if (left > 0) onProgress?.(total, total);
}

/** Gives the keys of the devices that it converted. */
async function convertSome(sql: Sql, afterKey: number): Promise<number[]> {
  const endsAt = performance.now() + TRANSACTION_MS;
  const states = await sql.query<OldState>(
    `SELECT ${TIMELINE_COLUMNS}, unpacked_ledger AS ledger, state.setup AS "oldSetup", presence, window_ms::float8 AS "windowAt"
     FROM devices JOIN device_states AS state USING (id) WHERE devices.key > $1 AND ${UNCONVERTED}
     ORDER BY devices.key LIMIT ${DEVICES_PER_TRANSACTION} FOR NO KEY UPDATE OF state`,
    [afterKey],
  );
  const converter = new Converter(sql, await openOldRows(sql, states[0]?.key ?? 0, states.at(-1)?.key ?? 0));
  const keys: number[] = [];
  for (const state of states) {
    await converter.convert(state);
    keys.push(state.key);
    if (performance.now() > endsAt) break;
  }
  await converter.flush();
  return keys;
}

class Converter {
  private writes = new TimelineWrites();

  constructor(
    private readonly sql: Sql,
    private readonly old: OldRows,
  ) {}

  async flush(): Promise<void> {
    await this.writes.write(this.sql);
    this.writes = new TimelineWrites();
  }

  async convert(state: OldState): Promise<void> {
    const { key, presence, windowAt, nextDueAt } = state;
    const ledger = readLedger(state.ledger, state.oldSetup);
    const { rest, horizonAt } = await this.sealUpToSnapshots(key, ledger?.horizonAt ?? null);
    let tail = await this.extended(key, rest, ledger?.checkpoint ?? null);

    if (!ledger) {
      // Its history can still be read. Its state stays as damaged as it was, and so has its events set aside.
      const until = Math.max(tail.events.at(-1)?.at ?? 0, tail.transitions.at(-1)?.transition.at ?? 0);
      await this.seal(key, { ...tail, until: Math.max(until, (tail.start?.newestAt ?? -1) + 1) });
      await this.sql.query(`UPDATE device_states SET packed = convert_to(unpacked_ledger, 'UTF8') WHERE id = $1`, [
        state.id,
      ]);
      return;
    }
    const { checkpoint } = ledger;
    const deviceState = { ...emptyDeviceState(), ...ledger, horizonAt, presence, windowAt, nextDueAt };
    if (checkpoint.status !== 'unstarted') {
      await this.seal(key, { ...tail, until: checkpoint.newestAt ?? 0 });
      if (horizonAt !== null && !tail.start) deviceState.horizonAt = checkpoint.newestAt;
      tail = { start: checkpoint, events: [], transitions: [] };
    }
    deviceState.forecast = await this.transitionsUpTo(key, null);
    deviceState.tail = tailSizeOf(tail);
    this.writes.states.repack(state, deviceState, { deviceState, tail });
  }

  /** Gives what follows the last segment that it sealed, and the horizon, which moves on if its own snapshot is damaged. */
  private async sealUpToSnapshots(key: number, horizonAt: number | null) {
    let rest: Segment = { start: null, events: [], transitions: [] };
    for (;;) {
      const [row] = await this.old.snapshots.take(key, undefined, 1);
      if (!row) return { rest, horizonAt };
      const snapshot = readSnapshot(row.checkpoint, row.setup);
      const until = snapshot?.newestAt ?? null;
      if (until === null) continue;
      rest = await this.extended(key, rest, snapshot);
      const isAtHorizon = horizonAt !== null && !rest.start;
      if (!isAtHorizon && !isFull(tailSizeOf(rest), until)) continue;
      if (isAtHorizon) horizonAt = until;
      await this.seal(key, { ...rest, until });
      rest = { start: snapshot, events: [], transitions: [] };
    }
  }

  /** A segment with the events and transitions up to a checkpoint added, or all that are left. */
  private async extended(
    key: number,
    { start, events, transitions }: Segment,
    end: Checkpoint | null,
  ): Promise<Segment> {
    const rows = await this.old.events.take(key, ({ at }) => !end || at <= (end.newestAt ?? -1));
    const more = rows.map(({ at, seq, source, tie, body, receivedAt }) => ({ at, seq, source, tie, body, receivedAt }));
    return {
      start,
      events: events.concat(more.sort(compareEvents)),
      transitions: transitions.concat(await this.transitionsUpTo(key, end)),
    };
  }

  private async transitionsUpTo(key: number, end: Checkpoint | null): Promise<Recorded[]> {
    const last = end?.transition;
    const rows = await this.old.transitions.take(key, (row) => !end || (!!last && compareTransitions(row, last) <= 0));
    return rows.map(({ at, ordinal, deep, light, mode, reason, observed, descentMs, recordedAt }) => ({
      transition: { at, ordinal, deep, light, mode, reason, observed, descentMs },
      recordedAt,
    }));
  }

  /** Months of transitions may have outlived their events. They are parted, so that retention can drop them bit by bit. */
  private async seal(key: number, segment: SealedSegment): Promise<void> {
    const { events, transitions, until } = segment;
    let after = segment.start?.newestAt ?? -1;
    let first = 0;
    for (const [index, { transition }] of events.length === 0 && !segment.start ? transitions.entries() : []) {
      const endsAt = transitions[index - 1]?.transition.at ?? Infinity;
      if (index - first < PRUNED_TRANSITIONS_PER_SEGMENT || endsAt >= transition.at) continue;
      this.writes.segments.add(key, { ...segment, transitions: transitions.slice(first, index), until: endsAt }, after);
      [after, first] = [endsAt, index];
    }
    if (events.length + transitions.length > 0)
      this.writes.segments.add(key, { ...segment, transitions: transitions.slice(first), until }, after);
    if (this.writes.segments.count >= SEGMENTS_PER_STATEMENT) await this.flush();
  }
}

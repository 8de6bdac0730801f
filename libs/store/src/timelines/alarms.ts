import { SHARDS, type Moment } from '#timeline';
import type { Sql } from '../database/index.js';
import { lockDevices, selectStates, STATE_COLUMNS, type StoredState } from './locks.js';
import type { Outcome } from './outcome.js';
import { updateTimelines } from './update.js';

export interface AlarmOutcome extends Outcome {
  /** The deadline of each device that was served. */
  deadlines: number[];
}

/** Locks devices whose stored state is out of date. One that is locked already is being brought up to date. */
export function lockDue(sql: Sql, shard: number, now: number, limit: number): Promise<StoredState[]> {
  return selectStates(
    sql,
    `SELECT ${STATE_COLUMNS} FROM device_states AS state
     WHERE shard = $1 AND next_due_ms <= $2 ORDER BY next_due_ms LIMIT $3 FOR NO KEY UPDATE SKIP LOCKED`,
    [shard, now, limit],
  );
}

export async function earliestDue(sql: Sql, shard: number): Promise<number | null> {
  const [row] = await sql.query<{ dueAt: number }>(
    `SELECT next_due_ms::float8 AS "dueAt" FROM device_states
     WHERE shard = $1 AND next_due_ms IS NOT NULL ORDER BY next_due_ms LIMIT 1`,
    [shard],
  );
  return row?.dueAt ?? null;
}

/** Devices whose stored state went out of date by `until`, the longest ago first; or only the one with `id`. */
export function listDue(sql: Sql, until: number, limit: number, id?: string): Promise<{ id: string; dueAt: number }[]> {
  const due = 'SELECT id, next_due_ms::float8 AS "dueAt" FROM device_states WHERE next_due_ms <= $1';
  if (id !== undefined) return sql.query(`${due} AND id = $2`, [until, id]);
  return sql.query(
    `SELECT due.* FROM unnest($3::smallint[]) AS shards(number),
       LATERAL (${due} AND shard = number ORDER BY next_due_ms LIMIT $2) AS due
     ORDER BY "dueAt" LIMIT $2`,
    [until, limit, SHARDS],
  );
}

export function deadlinesOf(states: readonly StoredState[]): number[] {
  return states.flatMap(({ nextDueAt }) => nextDueAt ?? []);
}

/** Records what timers have done to at most `limit` devices of a shard. */
export async function advanceDue(sql: Sql, shard: number, limit: number, moment: Moment): Promise<AlarmOutcome> {
  const states = await lockDue(sql, shard, moment.now, limit);
  return { ...(await updateTimelines(sql, states, () => [], moment)), deadlines: deadlinesOf(states) };
}

/** Records what timers have done to these devices, without waiting for their alarms. */
export async function advanceDevices(sql: Sql, ids: readonly string[], moment: Moment): Promise<Outcome> {
  return updateTimelines(sql, await lockDevices(sql, ids), () => [], moment);
}

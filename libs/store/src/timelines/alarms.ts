import type { Moment } from '#timeline';
import type { Sql } from '../database/index.js';
import { lockDevices, lockDue, type StoredState } from './locks.js';
import { updateTimelines, type Outcome } from './update.js';

export interface AlarmOutcome extends Outcome {
  /** The deadline of each device that was served. */
  deadlines: number[];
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

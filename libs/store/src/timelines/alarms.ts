import type { Moment } from '#timeline';
import type { Sql } from '../database/index.js';
import { lockDevices, lockDue } from './locks.js';
import { updateTimelines, type Outcome } from './update.js';

/** Records what timers have done to at most `limit` devices of a shard. `more` says that the limit was reached. */
export async function advanceDue(
  sql: Sql,
  shard: number,
  limit: number,
  moment: Moment,
): Promise<Outcome & { more: boolean }> {
  const states = await lockDue(sql, shard, moment.now, limit);
  return { ...(await updateTimelines(sql, states, () => [], moment)), more: states.length === limit };
}

/** Records what timers have done to these devices, without waiting for their alarms. */
export async function advanceDevices(sql: Sql, ids: readonly string[], moment: Moment): Promise<Outcome> {
  return updateTimelines(sql, await lockDevices(sql, ids), () => [], moment);
}

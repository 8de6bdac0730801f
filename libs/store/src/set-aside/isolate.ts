// `updateTimelines` sets aside a device that throws in pure code. What only PostgreSQL refuses fails the statement of
// the whole batch, so the device at fault is found by halving the batch, each half under a savepoint.

import type { Arrival, Moment } from '#timeline';
import { tryOrRecover, type Sql } from '../database/index.js';
import { recordTelemetry } from '../telemetry/index.js';
import {
  advanceDevices,
  deadlinesOf,
  failure,
  lockDevices,
  lockDue,
  mergeOutcomes,
  NO_OUTCOME,
  setAside,
  type AlarmOutcome,
  type HeardTimes,
  type Outcome,
} from '../timelines/index.js';

async function isolate(
  sql: Sql,
  ids: readonly string[],
  work: (ids: readonly string[]) => Promise<Outcome>,
  eventsOf: (id: string) => readonly Arrival[],
): Promise<Outcome> {
  const [deviceId] = ids;
  if (deviceId === undefined) return NO_OUTCOME;
  return tryOrRecover(
    sql,
    () => work(ids),
    async (error) => {
      if (ids.length === 1) {
        const aside = [failure(deviceId, eventsOf(deviceId), error)];
        await setAside(sql, aside);
        return { ...NO_OUTCOME, setAside: aside };
      }
      const half = Math.ceil(ids.length / 2);
      const first = await isolate(sql, ids.slice(0, half), work, eventsOf);
      return mergeOutcomes(first, await isolate(sql, ids.slice(half), work, eventsOf));
    },
  );
}

/** As `recordTelemetry`, for a batch that has failed with a data fault. */
export async function recordTelemetryApart(
  sql: Sql,
  arrivals: ReadonlyMap<string, readonly Arrival[]>,
  moment: Moment,
  heard?: HeardTimes,
): Promise<Outcome> {
  const ids = [...arrivals.keys()];
  const eventsOf = (id: string): readonly Arrival[] => arrivals.get(id) ?? [];
  // Locks that are taken under a savepoint go when it is rolled back.
  await lockDevices(sql, ids);
  const record = (part: readonly string[]): Promise<Outcome> =>
    recordTelemetry(sql, new Map(part.map((id) => [id, eventsOf(id)])), moment, heard);
  return isolate(sql, ids, record, eventsOf);
}

/** As `advanceDue`, for a shard whose alarm has failed with a data fault. */
export async function advanceDueApart(sql: Sql, shard: number, limit: number, moment: Moment): Promise<AlarmOutcome> {
  const states = await lockDue(sql, shard, moment.now, limit);
  const ids = states.map(({ id }) => id);
  const advance = (part: readonly string[]): Promise<Outcome> => advanceDevices(sql, part, moment);
  return { ...(await isolate(sql, ids, advance, () => [])), deadlines: deadlinesOf(states) };
}

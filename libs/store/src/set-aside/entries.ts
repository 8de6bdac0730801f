import type { Territory } from '#rules';
import type { Arrival, Moment } from '#timeline';
import { queryCount, type Sql } from '../database/index.js';
import { idWithinSql } from '../scopes/territory.js';
import { lockDevices, type Outcome, type SetAside } from '../timelines/index.js';
import { recordTelemetryApart } from './isolate.js';

/** A retry takes at most about this many events, and bytes of them, in a transaction. */
const MAX_RETRIED_EVENTS = 10_000;
const MAX_RETRIED_BYTES = 4 * 1024 * 1024;

/** The detail of the entry that makes a device a culprit. An index holds these very words. */
export const KILLED_CONTROLLER = 'Working on these events killed the controller twice.';

export interface StoredSetAside extends Omit<SetAside, 'events'> {
  id: number;
  eventCount: number;
  createdAt: Date;
}

export interface FailedDevice {
  deviceId: string;
  /** Its newest entry. */
  lastId: number;
}

const COLUMNS = `id::float8, device_id AS "deviceId", cause, detail, json_array_length(events) AS "eventCount",
  created_at AS "createdAt"`;

const entryWithinSql = (territory: Territory | undefined, values: unknown[]): string =>
  idWithinSql(territory, values, 'entry.device_id');

/** Oldest first, from above the id `after`. */
export function listSetAside(
  sql: Sql,
  { deviceId, cause, territory }: { deviceId?: string; cause?: SetAside['cause']; territory?: Territory },
  { after = 0, limit }: { after?: number; limit: number },
): Promise<StoredSetAside[]> {
  const values = [after, deviceId ?? null, cause ?? null, limit];
  return sql.query<StoredSetAside>(
    `SELECT ${COLUMNS} FROM set_aside_events AS entry
     WHERE id > $1 AND ($2::text IS NULL OR device_id = $2) AND ($3::text IS NULL OR cause = $3)
       AND ${entryWithinSql(territory, values)}
     ORDER BY entry.id LIMIT $4`,
    values,
  );
}

export async function findSetAside(
  sql: Sql,
  id: number,
  territory?: Territory,
): Promise<(StoredSetAside & SetAside) | undefined> {
  const values = [id];
  const [entry] = await sql.query<StoredSetAside & SetAside>(
    `SELECT ${COLUMNS}, events FROM set_aside_events AS entry WHERE id = $1 AND ${entryWithinSql(territory, values)}`,
    values,
  );
  return entry;
}

/** Gives what was discarded, if it was there. */
export async function discardSetAside(
  sql: Sql,
  id: number,
  territory?: Territory,
): Promise<StoredSetAside | undefined> {
  const values = [id];
  const [entry] = await sql.query<StoredSetAside>(
    `DELETE FROM set_aside_events AS entry WHERE id = $1 AND ${entryWithinSql(territory, values)} RETURNING ${COLUMNS}`,
    values,
  );
  return entry;
}

/** The devices whose events are not to be worked on, until that entry is retried or discarded. */
export async function listCulprits(sql: Sql): Promise<Set<string>> {
  const entries = await sql.query<{ id: string }>(
    `SELECT device_id AS id FROM set_aside_events WHERE detail = '${KILLED_CONTROLLER}'`,
  );
  return new Set(entries.map(({ id }) => id));
}

/** How many devices have something set aside because of an error. */
export function countFailedDevices(sql: Sql): Promise<number> {
  return queryCount(sql, `SELECT count(DISTINCT device_id)::int AS count FROM set_aside_events WHERE cause = 'error'`);
}

/** The devices that have failed, those that have waited longest first. */
export function listFailedDevices(
  sql: Sql,
  { deviceId, territory }: { deviceId?: string; territory?: Territory },
  limit: number,
): Promise<FailedDevice[]> {
  const values = [deviceId ?? null, limit];
  // A device that fails again gets a newer entry, so repeated retries reach every device in turn.
  return sql.query<FailedDevice>(
    `SELECT device_id AS "deviceId", max(id)::float8 AS "lastId" FROM set_aside_events AS entry
     WHERE cause = 'error' AND ($1::text IS NULL OR device_id = $1) AND ${entryWithinSql(territory, values)}
     GROUP BY device_id ORDER BY min(id) LIMIT $2`,
    values,
  );
}

/**
 * Tries the oldest of a device's failed entries up to `lastId` again, and its alarm. What fails is set aside anew.
 * Gives null when no such entry is left.
 */
export async function retrySetAside(
  sql: Sql,
  { deviceId, lastId }: FailedDevice,
  moment: Moment,
): Promise<Outcome | null> {
  await lockDevices(sql, [deviceId]);
  const entries = await sql.query<{ events: Arrival[] }>(
    `DELETE FROM set_aside_events WHERE id IN (
       SELECT id FROM (
         SELECT id, sum(json_array_length(events)) OVER (ORDER BY id) - json_array_length(events) AS events_before,
           sum(octet_length(events::text)) OVER (ORDER BY id) - octet_length(events::text) AS bytes_before
         FROM set_aside_events WHERE device_id = $1 AND cause = 'error' AND id <= $2
       ) AS entry WHERE events_before < ${MAX_RETRIED_EVENTS} AND bytes_before < ${MAX_RETRIED_BYTES}
     ) RETURNING events`,
    [deviceId, lastId],
  );
  if (entries.length === 0) return null;
  return recordTelemetryApart(sql, new Map([[deviceId, entries.flatMap(({ events }) => events)]]), moment);
}

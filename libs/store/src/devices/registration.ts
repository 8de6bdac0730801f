import { shardOf, type Moment } from '#timeline';
import { bulkInput, type Sql } from '../database/index.js';
import { appendToFeed, type LastState } from '../feed/index.js';
import { inheritedEvents } from '../policy/inheritance.js';
import { appendAdminEvents, deviceIds } from '../timelines/index.js';

const newDevices = bulkInput<string>({ id: ['text', (id) => id], shard: ['smallint', shardOf] });

/** Creates those of the devices that do not exist, under the fleet's policy, and gives their ids. */
export async function registerDevices(sql: Sql, ids: readonly string[], moment: Moment): Promise<string[]> {
  if (ids.length === 0) return [];
  const inheritedBy = await inheritedEvents(sql);
  const created = await sql.query<{ deviceId: string; key: number }>(
    `WITH created AS (
       INSERT INTO devices (id) SELECT id FROM ${newDevices.table}
       WHERE NOT EXISTS (SELECT FROM devices WHERE devices.id = input.id) ORDER BY id
       ON CONFLICT DO NOTHING RETURNING id, key
     )
     INSERT INTO device_states (id, key, shard, not_before_ms, heard_ms, next_due_ms)
     SELECT id, key, shard, (SELECT deleted_ms FROM deleted_devices WHERE deleted_devices.id = created.id),
       rejections.at_ms, CASE WHEN rejections.at_ms IS NOT NULL THEN $3::bigint END
     FROM created JOIN ${newDevices.table} USING (id) LEFT JOIN rejections ON device_id = id
     RETURNING id AS "deviceId", key`,
    [...newDevices.valuesOf([...new Set(ids)]), moment.now],
  );

  await appendToFeed(
    sql,
    created.map((device) => ({ kind: 'device', change: 'registered', ...device })),
  );
  const createdIds = created.map(({ deviceId }) => deviceId);
  const events = createdIds.flatMap(inheritedBy);
  // There is no alarm to arm. Only a device that has had events rejected is due, and the sweep sees to its contact.
  await appendAdminEvents(sql, events, moment);
  return createdIds;
}

/** When each of the devices was last deleted, for those that were. */
export async function deletionTimes(sql: Sql, ids: readonly string[]): Promise<Map<string, number>> {
  const rows = await sql.query<{ id: string; deletedAt: number }>(
    `SELECT id, deleted_ms::float8 AS "deletedAt" FROM deleted_devices JOIN ${deviceIds.table} USING (id)`,
    deviceIds.valuesOf(ids),
  );
  return new Map(rows.map(({ id, deletedAt }) => [id, deletedAt]));
}

/** Deletes devices with their logs and timelines; other tables follow by cascade. */
export async function deleteDevices(sql: Sql, ids: readonly string[], now: number): Promise<void> {
  const states = await sql.query<{ id: string; key: number } & LastState>(
    `SELECT id, key, mode::text, deep::text, light::text, presence::text, window_ms::float8 AS "windowAt", contact,
       cut_off AS "isCutOff", doubts
     FROM device_states WHERE id = ANY($1::text[]) ORDER BY id FOR UPDATE`,
    [ids],
  );
  await sql.query(
    `WITH segments AS (DELETE FROM segments WHERE device_key = ANY($2::int[])),
       set_aside AS (DELETE FROM set_aside_events WHERE device_id = ANY($1::text[])),
       rejection AS (DELETE FROM rejections WHERE device_id = ANY($1::text[])),
       device AS (DELETE FROM devices WHERE id = ANY($1::text[]))
     INSERT INTO deleted_devices (id, deleted_ms) SELECT unnest($1::text[]), $3::bigint
     ON CONFLICT (id) DO UPDATE SET deleted_ms = excluded.deleted_ms`,
    [states.map(({ id }) => id), states.map(({ key }) => key), now],
  );
  await appendToFeed(
    sql,
    states.map(({ id, key, ...last }) => ({ kind: 'device', change: 'deleted', deviceId: id, key, last })),
  );
}

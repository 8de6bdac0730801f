import { SHARDS } from '#timeline';
import type { Sql } from '../database/index.js';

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

import type { Entry, Scope } from '#rules';
import type { Period } from '#timeline/digest';
import type { Sql } from '../database/index.js';

/** A whitelist entry, and the part of a period in which it was in force. Only one of a device's scope has a key. */
export type PastEntry = Entry & Period & { deviceKey: number | null };
export type PastMembership = Period & { deviceKey: number; group: string };

const epochMs = (time: string): string => `round(date_part('epoch', ${time}) * 1000)`;

/** SQL for what a validity that ends at `end` has in common with the period `$1` to `$2`. */
function overlap(end: string): string {
  return `LATERAL (
    SELECT greatest(${epochMs('valid_from')}, $1) AS "from", least(${epochMs(end)}, $2) AS "to"
  ) AS overlap`;
}

export async function readPastEntries(sql: Sql, { from, to }: Period): Promise<PastEntry[]> {
  const rows = await sql.query<Omit<PastEntry, 'scope' | 'expiresAtMs'> & Scope>(
    `SELECT scope_kind::text AS kind, scope_name AS name, package, tier, overlap.*,
       (SELECT key FROM devices WHERE scope_kind = 'device' AND id = scope_name) AS "deviceKey"
     FROM whitelist_entries, ${overlap('least(valid_to, expires_at)')} WHERE "from" < "to"`,
    [from, to],
  );
  return rows.map(({ kind, name, ...entry }) => ({ ...entry, scope: { kind, name }, expiresAtMs: null }));
}

/** When in a period these devices were in any of these groups. */
export async function readPastMemberships(
  sql: Sql,
  deviceKeys: readonly number[],
  groups: readonly string[],
  { from, to }: Period,
): Promise<PastMembership[]> {
  if (groups.length === 0) return [];
  return sql.query<PastMembership>(
    `SELECT device_key AS "deviceKey", group_name AS "group", overlap.* FROM memberships, ${overlap('valid_to')}
     WHERE device_key = ANY($3::int[]) AND group_name = ANY($4::text[]) AND "from" < "to"`,
    [from, to, `{${deviceKeys.join()}}`, groups],
  );
}

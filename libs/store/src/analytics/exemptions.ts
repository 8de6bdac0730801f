import type { Entry, Scope } from '#rules';
import type { Period } from '#timeline/digest';
import { readWithin, type Sql } from '../database/index.js';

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

const MAX_ENTRY_BYTES = 32 * 1024 * 1024;

/** The entries of these devices, or else those of the fleet and of groups. Null if they are too many to hold. */
export async function readPastEntries(
  sql: Sql,
  { from, to }: Period,
  deviceKeys?: readonly number[],
): Promise<PastEntry[] | null> {
  // `OFFSET 0` keeps to the index. Where a few devices have many entries, the planner would read all for every part.
  const entries = deviceKeys
    ? `(SELECT id, key FROM devices WHERE key = ANY($3::int[])) AS owner,
       LATERAL (SELECT * FROM whitelist_entries WHERE scope_kind = 'device' AND scope_name = owner.id OFFSET 0) AS own`
    : `whitelist_entries JOIN (SELECT NULL::int AS key) AS nobody ON scope_kind IN ('fleet', 'group')`;
  const rows = await readWithin<Omit<PastEntry, 'scope' | 'expiresAtMs'> & Scope>(
    sql,
    {
      select: `SELECT scope_kind::text AS kind, scope_name AS name, package, tier, overlap.*, key AS "deviceKey"
        FROM ${entries}, ${overlap('least(valid_to, expires_at)')} WHERE "from" < "to"`,
      bytes: '200 + octet_length(name || package)',
    },
    [from, to, ...(deviceKeys ? [`{${deviceKeys.join()}}`] : [])],
    deviceKeys ? MAX_ENTRY_BYTES / 4 : MAX_ENTRY_BYTES,
  );
  return rows && rows.map(({ kind, name, ...entry }) => ({ ...entry, scope: { kind, name }, expiresAtMs: null }));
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

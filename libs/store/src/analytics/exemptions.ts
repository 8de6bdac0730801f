import type { Entry, Scope, ScopeKind, Tier } from '#rules';
import type { Sql } from '../database/index.js';
import { deviceIds } from '../timelines/index.js';

interface Period {
  from: number;
  to: number;
}

/** A whitelist entry, and the part of a period in which it was in force. */
export type PastEntry = Entry & Period;
export type PastMembership = Period & { deviceId: string; group: string };

const epochMs = (time: string): string => `round(date_part('epoch', ${time}) * 1000)`;

/** SQL for what a validity that ends at `end` has in common with the period `$1` to `$2`. */
function overlap(end: string): string {
  return `LATERAL (
    SELECT greatest(${epochMs('valid_from')}, $1) AS "from", least(${epochMs(end)}, $2) AS "to"
  ) AS overlap`;
}

export async function readPastEntries(sql: Sql, { from, to }: Period): Promise<PastEntry[]> {
  const rows = await sql.query<Period & { kind: ScopeKind; name: string; package: string; tier: Tier }>(
    `SELECT scope_kind::text AS kind, scope_name AS name, package, tier, overlap.*
     FROM whitelist_entries, ${overlap('least(valid_to, expires_at)')} WHERE "from" < "to"`,
    [from, to],
  );
  return rows.map(({ kind, name, ...entry }) => ({
    ...entry,
    scope: { kind, name } satisfies Scope,
    expiresAtMs: null,
  }));
}

/** When in a period these devices were in any of these groups. */
export function readPastMemberships(
  sql: Sql,
  ids: readonly string[],
  groups: readonly string[],
  { from, to }: Period,
): Promise<PastMembership[]> {
  return sql.query<PastMembership>(
    `SELECT devices.id AS "deviceId", memberships.group_name AS "group", overlap.*
     FROM devices JOIN memberships ON device_key = key, ${overlap('valid_to')}
     WHERE devices.id = ANY(string_to_array($3::text, E'\\n')) AND memberships.group_name = ANY($4::text[]) AND "from" < "to"`,
    [from, to, ...deviceIds.valuesOf(ids), groups],
  );
}

import { type PendingCommand, type Rollout, toIso } from '#contract';
import type { Scope, Territory } from '#rules';
import type { Edit } from '../audit/index.js';
import type { Sql } from '../database/index.js';
import type { Rollout as RolloutRow } from '../generated/client.js';
import { columnsOf, scopeFieldsOf, scopeOfRow } from '../scopes/scopes.js';
import { holdsScopeSql } from '../scopes/territory.js';

/**
 * A query for the `id` and `key` of the devices that a scope had at a time. One that left at that very instant counts,
 * since the deletion of its group is a change that must reach it.
 */
export function membersOf({ kind, name }: Scope, at: Date): { query: string; values: unknown[] } {
  if (kind === 'fleet') return { query: 'SELECT id, key FROM devices', values: [] };
  if (kind === 'device') return { query: 'SELECT id, key FROM devices WHERE id = $1', values: [name] };
  // With a join, each step would walk the devices from the first key again.
  const query = `SELECT (SELECT id FROM devices WHERE key = device_key), device_key AS key FROM memberships
    WHERE group_name = $1 AND valid_from <= $2::timestamptz AND (valid_to IS NULL OR valid_to >= $2::timestamptz)`;
  return { query, values: [name, toIso(at)] };
}

function toRollout(row: RolloutRow): Rollout {
  const command = row.command as PendingCommand | null;
  return {
    id: row.id,
    kind: command ? 'command' : 'policy',
    ...scopeFieldsOf(scopeOfRow(row)),
    revision: row.revision,
    commandId: command?.id ?? null,
    status: row.finishedAt ? 'done' : 'running',
    total: row.total,
    reached: row.reached,
    startedAt: toIso(row.startedAt),
    finishedAt: toIso(row.finishedAt),
  };
}

/** Records, in the transaction of a change, that it has yet to reach the scope's devices. Needs the rules' lock. */
export async function startRollout(
  edit: Edit,
  scope: Scope,
  change: { revision?: number; command?: PendingCommand },
): Promise<Rollout> {
  const startedAt = new Date(edit.now);
  const members = membersOf(scope, startedAt);
  const [extent] = await edit.query<{ total: number; lastKey: number }>(
    `SELECT count(*)::int AS total, coalesce(max(key), 0) AS "lastKey" FROM (${members.query}) AS members`,
    members.values,
  );
  const { total = 0, lastKey = 0 } = extent ?? {};
  const finishedAt = total === 0 ? startedAt : null;
  const row = await edit.prisma.rollout.create({
    data: { ...columnsOf(scope), ...change, total, lastKey, startedAt, finishedAt },
  });
  return toRollout(row);
}

/** Newest first, from below the id `before`. A roll-out counts its whole scope, so a `territory` must hold all of that. */
export async function findRollouts(
  sql: Sql,
  { id, revision, running, territory }: { id?: number; revision?: number; running?: boolean; territory?: Territory },
  page: { before?: number; limit?: number } = {},
): Promise<Rollout[]> {
  const values: unknown[] = [id ?? null, revision ?? null, page.before ?? null, page.limit ?? null];
  const rows = await sql.query<RolloutRow>(
    `SELECT id, scope_kind::text AS "scopeKind", scope_name AS "scopeName", revision, command, total, reached,
       reached_key AS "reachedKey", last_key AS "lastKey", started_at AS "startedAt", finished_at AS "finishedAt"
     FROM rollouts WHERE ($1::int IS NULL OR id = $1) AND ($2::int IS NULL OR revision = $2)
       AND ($3::int IS NULL OR id < $3) ${running ? 'AND finished_at IS NULL' : ''}
       AND ${holdsScopeSql(territory, values, 'scope_kind', 'rollouts.scope_name')}
     ORDER BY id DESC LIMIT $4::int`,
    values,
  );
  return rows.map(toRollout);
}

import { type AuditEntry, toIso } from '#contract';
import type { Territory } from '#rules';
import { bulkInput, conditionsOn, type Sql } from '../database/index.js';
import { coveredSql, readCoverage } from '../keys/coverage.js';
import { type Edit, SERVICE_ACTOR } from './edit.js';
import { entryWithinSql, withoutOrigin } from './sight.js';

export interface AuditRecord {
  /** `thing.verb`, such as `whitelist.set`. */
  action: string;
  /** What was changed, as its path below `/v1/`, in segments. */
  target: readonly (string | number)[];
  /** Null when it did not exist. Never pass a secret. */
  before: object | null;
  after: object | null;
}

/** A change of labels can have 50 kB. */
const RECORDS_PER_WRITE = 200;

/** A slash within a name is escaped, so that one target can never pass for a part of another. */
function pathOf(target: AuditRecord['target']): string {
  return target.map((segment) => String(segment).replace(/[%/]/g, encodeURIComponent)).join('/');
}

const toJson = (value: object | null | undefined) => (value ? JSON.stringify(value) : null);

const newEntries = bulkInput<AuditRecord>({
  action: ['text', ({ action }) => action],
  target: ['text', ({ target }) => pathOf(target)],
  before: ['json', ({ before }) => toJson(before)],
  after: ['json', ({ after }) => toJson(after)],
});

/** Writes to the audit log in the edit's transaction, so that the change and its entry stand or fall together. */
export async function recordAudit(edit: Edit, ...records: AuditRecord[]): Promise<void> {
  const { actor, now } = edit;
  const common = [toIso(now), actor.keyId, actor.name, actor.role, toJson(actor.territory)];
  for (let done = 0; done < records.length; done += RECORDS_PER_WRITE) {
    await edit.query(
      `INSERT INTO audit_entries (${newEntries.names}, at, actor_id, actor_name, actor_role, actor_territory)
       SELECT *, $5::timestamptz, $6::text, $7::text, $8::text, $9::text::jsonb FROM ${newEntries.table}`,
      [...newEntries.valuesOf(records.slice(done, done + RECORDS_PER_WRITE)), ...common],
    );
  }
}

/**
 * Takes out of the log what describes devices or came from them: their labels, what they printed, and why they asked
 * for exemptions. Who did what to them, and when, stays.
 */
export async function redactDevices(sql: Sql, ids: readonly string[], requestIds: readonly number[]): Promise<void> {
  const devices = ids.map((id) => pathOf(['devices', id]));
  const requests = requestIds.map((requestId) => pathOf(['exemption-requests', requestId]));
  // `0` follows `/`, and these operators are those of the index on targets.
  await sql.query(
    `UPDATE audit_entries SET before = (before::jsonb - $3::text[])::json, after = (after::jsonb - $3::text[])::json
     WHERE action IN ('device.update', 'command.acknowledge', 'request.create') AND id = ANY(ARRAY(
       SELECT id FROM audit_entries WHERE target = ANY($1::text[] || $2::text[])
       UNION ALL SELECT id FROM unnest($1::text[]) AS device, LATERAL (
         SELECT id FROM audit_entries WHERE target ~>=~ (device || '/commands/') AND target ~<~ (device || '/commands0') OFFSET 0
       ) AS commands
     ))`,
    [devices, requests, ['labels', 'output', 'reason']],
  );
}

export interface AuditFilter {
  action?: string;
  target?: string;
  actor?: string;
  from?: number;
  to?: number;
  territory?: Territory;
}

/** Only admins may list keys, others' sessions and webhooks, so others get no entries about them. */
const ADMINS_ACTIONS = ['key.%', 'session.%', 'webhook.%'];
/** The most stored bytes that one read takes, beyond its first entry. A change of labels can have 50 kB. */
const MAX_READ_BYTES = 2 * 1024 * 1024;

/**
 * Newest first, from below the id `before`, and whether there are more. Without `forAdmin` an actor is known only by
 * its role, to the filter too. So is an actor who reaches beyond the `territory`.
 */
export async function listAuditEntries(
  sql: Sql,
  { action, target, actor, from, to, territory }: AuditFilter,
  page: { before?: number; limit: number; forAdmin: boolean },
): Promise<{ entries: AuditEntry[]; more: boolean }> {
  const values: unknown[] = [page.limit + 1];
  const when = conditionsOn(values);
  const atOrBelow = (column: string, text: string | undefined, mark: string): string[] =>
    when(text || undefined, (given) => `(${column} = ${given} OR starts_with(${column}, ${given} || '${mark}'))`);
  const coverage = await readCoverage(sql, territory);
  const isKnown = page.forAdmin && coverage ? coveredSql(coverage, values, 'actor_territory') : String(page.forAdmin);
  const actorId = `CASE WHEN ${isKnown} THEN actor_id END`;
  const actorName = `CASE WHEN ${isKnown} OR actor_role = '${SERVICE_ACTOR.role}' THEN actor_name ELSE actor_role END`;
  const conditions = [
    ...(coverage ? [entryWithinSql(coverage, values)] : []),
    ...when(page.before, (id) => `id < ${id}`),
    ...atOrBelow('action', action, '.'),
    ...atOrBelow('target', target, '/'),
    ...when(actor || undefined, (given) => `${given} IN (${actorId}, ${actorName})`),
    ...when(toIso(from ?? null) ?? undefined, (time) => `at >= ${time}::timestamptz`),
    ...when(toIso(to ?? null) ?? undefined, (time) => `at < ${time}::timestamptz`),
    ...when(page.forAdmin ? undefined : ADMINS_ACTIONS, (patterns) => `action NOT LIKE ALL (${patterns}::text[])`),
  ];
  const rows = await sql.query<Omit<AuditEntry, 'at'> & { at: Date; found: number; limitedTo: Territory | null }>(
    `SELECT id::text, at, json_build_object('id', ${actorId}, 'name', ${actorName}, 'role', actor_role) AS actor,
       CASE WHEN ${isKnown} THEN actor_territory END AS "limitedTo", action, target, before, after, found
     FROM (
       SELECT *, count(*) OVER ()::int AS found, sum(octet_length(concat(before, after)))
         OVER (ORDER BY id DESC ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS bytes_before
       FROM (
         SELECT * FROM audit_entries WHERE ${conditions.join(' AND ') || 'true'} ORDER BY id DESC LIMIT $1
       ) AS matching
     ) AS entry WHERE coalesce(bytes_before, 0) < ${MAX_READ_BYTES} ORDER BY entry.id DESC`,
    values,
  );
  const entries = rows.slice(0, page.limit).map(({ id, at, actor: who, limitedTo, action, target, before, after }) => {
    const actor = limitedTo ? { ...who, territory: limitedTo } : who;
    return withoutOrigin(territory, { id, at: toIso(at), actor, action, target, before, after });
  });
  return { entries, more: (rows[0]?.found ?? 0) > entries.length };
}

// The audit log, as far as a caller may see it.

import { type AuditEntry, toIso } from '#contract';
import { groupsHeldBy, isWithin, type Territory } from '#rules';
import { conditionsOn, type Sql } from '../database/index.js';
import { type Coverage, coveredSql, keyWithinSql, readCoverage } from '../keys/coverage.js';
import { idWithinSql, withinSql } from '../scopes/territory.js';
import { SERVICE_ACTOR } from './edit.js';

const SEGMENT = `split_part(audit_entries.target, '/', 2)`;
/** The reverse of how a target is written. */
const NAME = `replace(replace(${SEGMENT}, '%2F', '/'), '%25', '%')`;

/**
 * SQL over `audit_entries`. It lets through the entries about the groups that the territory holds, about its keys, and
 * about its devices since they last came into it. Any other entry must have been made from within the territory.
 */
function entryWithinSql(coverage: Coverage, values: unknown[]): string {
  const { territory } = coverage;
  const madeWithin = coveredSql(coverage, values, 'actor_territory');
  const cameInLater = `EXISTS (
    SELECT FROM audit_entries AS later,
      LATERAL (SELECT later.before ->> 'group' AS group_name, later.before::jsonb -> 'labels' AS labels) AS was
    WHERE later.target = 'devices/' || ${SEGMENT} AND later.id > audit_entries.id AND later.action = 'device.update'
      AND ${withinSql(territory, values, 'was')} IS NOT TRUE)`;
  return `CASE split_part(target, '/', 1)
    WHEN 'devices' THEN CASE action WHEN 'device.delete' THEN ${madeWithin}
      ELSE ${idWithinSql(territory, values, NAME)} AND NOT ${cameInLater} END
    WHEN 'groups' THEN ${NAME} = ANY($${values.push(groupsHeldBy(territory))}::text[])
    WHEN 'keys' THEN EXISTS (SELECT FROM api_keys WHERE id = ${SEGMENT}::uuid AND ${keyWithinSql(coverage, values)})
    WHEN 'exemption-requests' THEN (action = 'request.create' OR ${madeWithin}) AND EXISTS (
      SELECT FROM exemption_requests AS request JOIN devices ON key = device_key
      WHERE request.id = ${SEGMENT}::int AND ${withinSql(territory, values)})
    ELSE ${madeWithin} END`;
}

/** The entry of a device's arrival does not say where it came from. */
function withoutOrigin(territory: Territory | undefined, entry: AuditEntry): AuditEntry {
  if (!territory || entry.action !== 'device.update') return entry;
  const { group = null, labels = {} } = entry.before as Partial<Parameters<typeof isWithin>[1]>;
  return isWithin(territory, { group, labels }) ? entry : { ...entry, before: null };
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

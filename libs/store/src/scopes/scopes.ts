import { namesOfKind, type Scope, SCOPE_KINDS, type ScopeKind, type Territory } from '#rules';
import { queryCount, type Sql, type Transaction } from '../database/index.js';
import { withinSql } from './territory.js';

interface ScopeColumns {
  scopeKind: ScopeKind;
  scopeName: string;
}

export const columnsOf = ({ kind, name }: Scope): ScopeColumns => ({ scopeKind: kind, scopeName: name });
export const scopeOfRow = ({ scopeKind, scopeName }: ScopeColumns): Scope => ({ kind: scopeKind, name: scopeName });

/** A scope as the API writes it. */
export function scopeFieldsOf({ kind, name }: Scope): { scope: ScopeKind; scopeName: string | null } {
  return { scope: kind, scopeName: kind === 'fleet' ? null : name };
}

/** A scope's path below `/v1/`. */
export function targetOf({ kind, name }: Scope): string[] {
  return kind === 'fleet' ? [] : [`${kind}s`, name];
}

/** A Prisma condition for the rows of any of the scopes. */
export function inScopes(scopes: readonly Scope[]) {
  const kinds = SCOPE_KINDS.filter((kind) => scopes.some((scope) => scope.kind === kind));
  return { OR: kinds.map((kind) => ({ scopeKind: kind, scopeName: { in: namesOfKind(scopes, kind) } })) };
}

/** SQL over `devices` for those of a scope. It adds to `values`. */
export function inScopeSql({ kind, name }: Scope, values: unknown[]): string {
  return kind === 'fleet' ? 'true' : `${kind === 'group' ? 'group_name' : 'devices.id'} = $${values.push(name)}`;
}

export function countDevicesOf(sql: Sql, scope: Scope, territory?: Territory): Promise<number> {
  const values: unknown[] = [];
  return queryCount(
    sql,
    `SELECT count(*)::int AS count FROM devices WHERE ${inScopeSql(scope, values)} AND ${withinSql(territory, values)}`,
    values,
  );
}

/** Those of the ids that no device has, in their order. */
export async function findUnknownDevices(transaction: Transaction, ids: readonly string[]): Promise<string[]> {
  const rows = await transaction.query<{ id: string }>(
    `SELECT id FROM unnest($1::text[]) WITH ORDINALITY AS named (id, place)
     WHERE NOT EXISTS (SELECT FROM devices WHERE devices.id = named.id) ORDER BY place`,
    [ids],
  );
  return rows.map(({ id }) => id);
}

/** The first of the scopes whose group or device does not exist. */
export async function findMissingScope({ prisma }: Transaction, scopes: readonly Scope[]): Promise<Scope | undefined> {
  const groups = await prisma.group.findMany({
    where: { name: { in: namesOfKind(scopes, 'group') } },
    select: { name: true },
  });
  const devices = await prisma.device.findMany({
    where: { id: { in: namesOfKind(scopes, 'device') } },
    select: { id: true },
  });
  const existing = {
    fleet: new Set(['']),
    group: new Set(groups.map(({ name }) => name)),
    device: new Set(devices.map(({ id }) => id)),
  };
  return scopes.find(({ kind, name }) => !existing[kind].has(name));
}

const ROWS_PER_PART = 3000;

/**
 * The scopes that are groups or have rules: the fleet, then groups, then devices, each by name. They come in parts whose
 * rules can be read at once. It needs a transaction, and must be read to its end.
 */
export async function* scanScopesWithRules(transaction: Transaction): AsyncGenerator<Scope[], void> {
  await transaction.query(
    `DECLARE scopes_with_rules NO SCROLL CURSOR FOR
     SELECT scope_kind::text AS kind, scope_name AS name, sum(weight)::int AS rows FROM (
       SELECT scope_kind, scope_name, 1 AS weight FROM whitelist_entries WHERE valid_to IS NULL
       UNION ALL SELECT scope_kind, scope_name, 1 + coalesce(jsonb_array_length(schedule), 0)
         FROM policy_revisions WHERE valid_to IS NULL
       UNION ALL SELECT 'group', name, 1 FROM groups
     ) AS rules GROUP BY scope_kind, scope_name ORDER BY scope_kind, scope_name COLLATE "C"`,
  );
  let part: Scope[] = [];
  let rowsInPart = 0;
  for (;;) {
    const fetched = await transaction.query<Scope & { rows: number }>(`FETCH ${ROWS_PER_PART} FROM scopes_with_rules`);
    for (const { rows, ...scope } of fetched) {
      part.push(scope);
      rowsInPart += rows;
      if (rowsInPart < ROWS_PER_PART) continue;
      yield part;
      [part, rowsInPart] = [[], 0];
    }
    if (fetched.length < ROWS_PER_PART) break;
  }
  await transaction.query('CLOSE scopes_with_rules');
  if (part.length > 0) yield part;
}

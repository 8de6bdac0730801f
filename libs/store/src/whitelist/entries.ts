import { toIso } from '#contract';
import { type Entry, isInForce, keyOfScope, type Scope, type Tier } from '#rules';
import { type Edit, recordAudit } from '../audit/index.js';
import type { Transaction } from '../database/index.js';
import type { WhitelistEntry } from '../generated/client.js';
import { columnsOf, inScopes, scopeOfRow, targetOf } from '../scopes/scopes.js';
import { publishWhitelistNews, type WhitelistNews } from './publish.js';

const MAX_CLOSED_AT_ONCE = 1000;

export interface EntryValue {
  tier: Tier;
  reason: string | null;
  expiresAtMs: number | null;
}

export interface StoredEntry extends Entry, EntryValue {
  id: number;
  sinceMs: number;
}

/** Sets an entry, or with a null `value` removes it. */
export interface EntryChange {
  scope: Scope;
  package: string;
  value: EntryValue | null;
}

function toStoredEntry(row: WhitelistEntry): StoredEntry {
  return {
    id: row.id,
    scope: scopeOfRow(row),
    package: row.package,
    tier: row.tier as Tier,
    reason: row.reason,
    expiresAtMs: row.expiresAt?.getTime() ?? null,
    sinceMs: row.validFrom.getTime(),
  };
}

/** The entries in force at `now`, of the given scopes. Expiry is by the clock, and waits for no job. */
export async function findEntries(
  { prisma }: Transaction,
  scopes: readonly Scope[],
  now: number,
  packageName?: string,
): Promise<StoredEntry[]> {
  const where = { ...inScopes(scopes), package: packageName, validTo: null };
  const rows = await prisma.whitelistEntry.findMany({ where });
  return rows.map(toStoredEntry).filter((entry) => isInForce(entry, now));
}

/** The rows of just these entries that have not been closed. Their scopes may hold a thousand times as many. */
async function findOpenRows(transaction: Transaction, entries: readonly EntryChange[]): Promise<StoredEntry[]> {
  const found = await transaction.query<{ id: number }>(
    `SELECT id FROM whitelist_entries
     JOIN unnest($1::text[], $2::text[], $3::text[]) AS wanted (kind, name, package) USING (package)
     WHERE scope_kind = kind::scope_kind AND scope_name = name AND valid_to IS NULL`,
    [
      entries.map(({ scope }) => scope.kind),
      entries.map(({ scope }) => scope.name),
      entries.map((entry) => entry.package),
    ],
  );
  const where = { id: { in: found.map(({ id }) => id) } };
  return (await transaction.prisma.whitelistEntry.findMany({ where })).map(toStoredEntry);
}

/** How many entries are in force at `now`, for each of the scopes that has any. */
export async function countEntries(
  { prisma }: Transaction,
  scopes: readonly Scope[],
  now: number,
): Promise<{ scope: Scope; count: number }[]> {
  const counts = await prisma.whitelistEntry.groupBy({
    by: ['scopeKind', 'scopeName'],
    where: {
      AND: [inScopes(scopes), { OR: [{ expiresAt: null }, { expiresAt: { gt: new Date(now) } }] }],
      validTo: null,
    },
    _count: true,
  });
  return counts.map((row) => ({ scope: scopeOfRow(row), count: row._count }));
}

/** One of the scopes that has over `limit` entries in force at `now`, if any has. */
export async function findScopeOver(
  transaction: Transaction,
  scopes: readonly Scope[],
  limit: number,
  now: number,
): Promise<Scope | undefined> {
  return (await countEntries(transaction, scopes, now)).find(({ count }) => count > limit)?.scope;
}

export function keyOfEntry(entry: Pick<Entry, 'scope' | 'package'>): string {
  return `${entry.package} ${keyOfScope(entry.scope)}`;
}

export function isSameValue(one: EntryValue | null, other: EntryValue | null): boolean {
  return one?.tier === other?.tier && one?.reason === other?.reason && one?.expiresAtMs === other?.expiresAtMs;
}

export function describeValue(value: EntryValue | null) {
  return value && { tier: value.tier, reason: value.reason, expiresAt: toIso(value.expiresAtMs) };
}

interface Step extends EntryChange {
  change: WhitelistNews['change'];
  before: EntryValue | null;
}

/** Tells the audit log, and through the feed the stream and webhooks. */
async function announce(edit: Edit, steps: readonly Step[]): Promise<void> {
  const described = steps.map((step) => ({
    ...step,
    before: describeValue(step.before),
    after: describeValue(step.value),
  }));
  await recordAudit(
    edit,
    ...described.map(({ change, scope, package: name, before, after }) => ({
      action: `whitelist.${change}`,
      target: [...targetOf(scope), 'whitelist', name],
      before,
      after,
    })),
  );
  await publishWhitelistNews(edit, described);
}

const expiredBy = (now: number) => ({ validTo: null, expiresAt: { lte: new Date(now) } });

export async function hasExpiredEntries({ prisma }: Transaction, now: number): Promise<boolean> {
  return (await prisma.whitelistEntry.count({ where: expiredBy(now), take: 1 })) > 0;
}

async function closeAsExpired(edit: Edit, entries: readonly StoredEntry[]): Promise<void> {
  if (entries.length === 0) return;
  await edit.query('UPDATE whitelist_entries SET valid_to = expires_at WHERE id = ANY($1::int[])', [
    entries.map(({ id }) => id),
  ]);
  await announce(
    edit,
    entries.map((before): Step => ({ ...before, change: 'expire', before, value: null })),
  );
}

/** Closes and announces a batch of entries that have expired. Needs the rules' lock. */
export async function closeExpiredEntries(edit: Edit): Promise<void> {
  const rows = await edit.prisma.whitelistEntry.findMany({ where: expiredBy(edit.now), take: MAX_CLOSED_AT_ONCE });
  await closeAsExpired(edit, rows.map(toStoredEntry));
}

/** Makes changes, each to a different entry, and gives how many altered anything. Needs the rules' lock. */
export async function changeEntries(edit: Edit, changes: readonly EntryChange[]): Promise<number> {
  if (changes.length === 0) return 0;
  const open = await findOpenRows(edit, changes);
  await closeAsExpired(
    edit,
    open.filter((entry) => !isInForce(entry, edit.now)),
  );
  const present = new Map(
    open.filter((entry) => isInForce(entry, edit.now)).map((entry) => [keyOfEntry(entry), entry]),
  );
  const steps = changes
    .map((change) => ({ ...change, before: present.get(keyOfEntry(change)) ?? null }))
    .filter(({ before, value }) => !isSameValue(before, value));

  const now = new Date(edit.now);
  const replaced = steps.flatMap(({ before }) => before?.id ?? []);
  await edit.prisma.whitelistEntry.updateMany({ where: { id: { in: replaced } }, data: { validTo: now } });
  await edit.prisma.whitelistEntry.createMany({
    data: steps.flatMap(({ scope, package: name, value }) => {
      if (!value) return [];
      const { tier, reason, expiresAtMs } = value;
      return { ...columnsOf(scope), package: name, tier, reason, expiresAt: toIso(expiresAtMs), validFrom: now };
    }),
  });
  await announce(
    edit,
    steps.map((step) => ({ ...step, change: step.value ? 'set' : 'remove' })),
  );
  return steps.length;
}

/** It goes in parts, since each of the scopes may have a thousand entries. Needs the rules' lock. */
export async function removeEntriesOf(edit: Edit, scopes: readonly Scope[]): Promise<void> {
  const where = { ...inScopes(scopes), validTo: null };
  for (;;) {
    const rows = await edit.prisma.whitelistEntry.findMany({ where, take: MAX_CLOSED_AT_ONCE });
    await changeEntries(
      edit,
      rows.map((row) => ({ scope: scopeOfRow(row), package: row.package, value: null })),
    );
    if (rows.length < MAX_CLOSED_AT_ONCE) return;
  }
}

import { type Policy, type Scope, type ScopedPolicy, settingsOf } from '#rules';
import type { Transaction } from '../database/index.js';
import type { PolicyRevision, Prisma } from '../generated/client.js';
import { columnsOf, inScopes, scopeOfRow } from '../scopes/scopes.js';

export interface StoredRevision extends ScopedPolicy {
  revision: number;
  author: string;
  note: string | null;
  fromMs: number;
  /** Null for a scope's present revision. */
  toMs: number | null;
}

/** Of a row, or of the JSON in its `rest`. */
export function policyOfRow(row: object): Policy {
  const { inherit, percent = null, rest } = row as Omit<Policy, 'percent'> & { percent?: number | null };
  const policy = { ...settingsOf(row as Policy), inherit };
  return percent === null ? policy : { ...policy, percent, rest: rest && policyOfRow(rest) };
}

function toStoredRevision(row: PolicyRevision): StoredRevision {
  const { revision, author, note } = row;
  return {
    revision,
    scope: scopeOfRow(row),
    policy: policyOfRow(row),
    author,
    note,
    fromMs: row.validFrom.getTime(),
    toMs: row.validTo?.getTime() ?? null,
  };
}

async function find({ prisma }: Transaction, where: Prisma.PolicyRevisionWhereInput, take?: number) {
  return (await prisma.policyRevision.findMany({ where, orderBy: { revision: 'desc' }, take })).map(toStoredRevision);
}

/** The present revision of each of the scopes that has had a policy. */
export function findPresentRevisions(transaction: Transaction, scopes: readonly Scope[]): Promise<StoredRevision[]> {
  return find(transaction, { ...inScopes(scopes), validTo: null });
}

/** The revisions of the scopes that held just before `atMs`, or at any time since. */
export function findRevisionsSince(
  transaction: Transaction,
  scopes: readonly Scope[],
  atMs: number,
): Promise<StoredRevision[]> {
  return find(transaction, {
    AND: [inScopes(scopes), { OR: [{ validTo: null }, { validTo: { gte: new Date(atMs) } }] }],
  });
}

export async function findRevision(transaction: Transaction, revision: number): Promise<StoredRevision | undefined> {
  return (await find(transaction, { revision }))[0];
}

export async function findRevisions(transaction: Transaction, revisions: number[]): Promise<StoredRevision[]> {
  return revisions.length === 0 ? [] : find(transaction, { revision: { in: revisions } });
}

/** Newest first, from below the revision `before`. */
export function listRevisions(
  transaction: Transaction,
  scope: Scope,
  page: { before?: number; limit: number },
): Promise<StoredRevision[]> {
  return find(transaction, { ...columnsOf(scope), revision: { lt: page.before } }, page.limit);
}

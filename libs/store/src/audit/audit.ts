import type { AuditEntry } from '#contract';
import type { Transaction } from '../database/index.js';
import { Prisma } from '../generated/client.js';
import type { Edit } from './edit.js';

export interface AuditRecord {
  /** `thing.verb`, such as `whitelist.set`. */
  action: string;
  /** What was changed, as its path below `/v1/`, in segments. */
  target: readonly (string | number)[];
  /** Null when it did not exist. Never pass a secret. */
  before: object | null;
  after: object | null;
}

/** A slash within a name is escaped, so that one target can never pass for a part of another. */
function pathOf(target: AuditRecord['target']): string {
  return target.map((segment) => String(segment).replace(/[%/]/g, encodeURIComponent)).join('/');
}

/** Prisma's `startsWith` needs this too, since it hands its text to LIKE as it is. */
const escapeLike = (text: string) => text.replace(/[\\%_]/g, '\\$&');

const toJson = (value: object | null) => value ?? Prisma.DbNull;

/** Writes to the audit log in the edit's transaction, so that the change and its entry stand or fall together. */
export async function recordAudit({ prisma, actor, now }: Edit, ...records: AuditRecord[]): Promise<void> {
  if (records.length === 0) return;
  const common = { at: new Date(now), actorId: actor.keyId, actorName: actor.name, actorRole: actor.role };
  await prisma.auditEntry.createMany({
    data: records.map(({ action, target, before, after }) => ({
      ...common,
      action,
      target: pathOf(target),
      before: toJson(before),
      after: toJson(after),
    })),
  });
}

/**
 * Takes out of the log what describes a device or came from it: its labels, what it printed, and why it asked for
 * exemptions. Who did what to it, and when, stays.
 */
export async function redactDevice(transaction: Transaction, id: string, requestIds: readonly number[]): Promise<void> {
  const device = pathOf(['devices', id]);
  const requests = requestIds.map((requestId) => pathOf(['exemption-requests', requestId]));
  await transaction.query(
    `UPDATE audit_entries SET before = (before::jsonb - $3::text[])::json, after = (after::jsonb - $3::text[])::json
     WHERE (target = ANY($1::text[]) OR target LIKE $2)
       AND action IN ('device.update', 'command.acknowledge', 'request.create')`,
    [[device, ...requests], `${escapeLike(device)}/commands/%`, ['labels', 'output', 'reason']],
  );
}

export interface AuditFilter {
  action?: string;
  target?: string;
  actor?: string;
  from?: number;
  to?: number;
}

/** Newest first, from below the id `before`. */
export async function listAuditEntries(
  { prisma }: Transaction,
  { action, target, actor, from, to }: AuditFilter,
  page: { before?: number; limit: number },
): Promise<AuditEntry[]> {
  const conditions: Prisma.AuditEntryWhereInput[] = [{ id: { lt: page.before } }];
  if (action) conditions.push({ OR: [{ action }, { action: { startsWith: `${escapeLike(action)}.` } }] });
  if (target) conditions.push({ OR: [{ target }, { target: { startsWith: `${escapeLike(target)}/` } }] });
  if (actor) conditions.push({ OR: [{ actorId: actor }, { actorName: actor }] });
  if (from !== undefined) conditions.push({ at: { gte: new Date(from) } });
  if (to !== undefined) conditions.push({ at: { lt: new Date(to) } });
  const rows = await prisma.auditEntry.findMany({
    where: { AND: conditions },
    orderBy: { id: 'desc' },
    take: page.limit,
  });
  return rows.map((row) => ({
    id: String(row.id),
    at: row.at.toISOString(),
    actor: { id: row.actorId, name: row.actorName, role: row.actorRole },
    action: row.action,
    target: row.target,
    before: row.before,
    after: row.after,
  }));
}

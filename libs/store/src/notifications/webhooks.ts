import { toIso, type NotificationType, type Webhook } from '#contract';
import { channelOf } from '#rules';
import { recordAudit, type Edit } from '../audit/index.js';
import { signal, type Transaction } from '../database/index.js';
import type { Prisma, Webhook as WebhookRow } from '../generated/client.js';
import { scopeFieldsOf, scopeOfRow } from '../scopes/index.js';
import { removeTriggersOf } from './triggers/triggers.js';

export type StoredWebhook = WebhookRow;

/** Signalled when a webhook is added. */
export const WEBHOOKS_TOPIC = 'webhooks';

/** Counting a dead receiver's whole backlog would make the list slow. */
const COUNTED_UP_TO = 10_000;

export function findWebhook({ prisma }: Transaction, id: number): Promise<StoredWebhook | null> {
  return prisma.webhook.findUnique({ where: { id } });
}

export function findWebhooks({ prisma }: Transaction, after: number, limit: number): Promise<StoredWebhook[]> {
  return prisma.webhook.findMany({ where: { id: { gt: after } }, orderBy: { id: 'asc' }, take: limit });
}

export function findNamedWebhooks({ prisma }: Transaction): Promise<StoredWebhook[]> {
  return prisma.webhook.findMany({ where: { name: { not: null } }, orderBy: { id: 'asc' } });
}

export function countWebhooks({ prisma }: Transaction): Promise<number> {
  return prisma.webhook.count();
}

/** The secrets that sign a call at `now`, newest first, as they are stored. */
export function secretsOf({ secret, previousSecret, previousSecretExpiresAt }: StoredWebhook, now: number): string[] {
  return previousSecret && Number(previousSecretExpiresAt) > now ? [secret, previousSecret] : [secret];
}

/** Stores a webhook's secrets in another form, unless they have changed since `row` was read. */
export async function rewriteSecrets(
  { prisma }: Transaction,
  { id, secret, previousSecret }: StoredWebhook,
  rewrite: (stored: string) => string,
): Promise<void> {
  const data = { secret: rewrite(secret), previousSecret: previousSecret && rewrite(previousSecret) };
  if (data.secret === secret && data.previousSecret === previousSecret) return;
  await prisma.webhook.updateMany({ where: { id, secret, previousSecret }, data });
}

function settingsOf(row: StoredWebhook) {
  const { name, format, description, enabled, disabledReason } = row;
  return {
    name,
    format,
    description,
    types: row.types as NotificationType[],
    ...scopeFieldsOf(scopeOfRow(row)),
    enabled,
    disabledReason,
    previousSecretExpiresAt: secretsOf(row, Date.now()).length > 1 ? toIso(row.previousSecretExpiresAt) : null,
  };
}

export async function viewWebhook(sql: Transaction, row: StoredWebhook): Promise<Omit<Webhook, 'secretState'>> {
  const count = (status: string) =>
    `(SELECT count(*)::int FROM (
        SELECT FROM webhook_deliveries WHERE webhook_id = $1 AND status = '${status}' LIMIT ${COUNTED_UP_TO}
      ) AS counted) AS ${status}`;
  const [counts = { pending: 0, failed: 0 }] = await sql.query<{ pending: number; failed: number }>(
    `SELECT ${count('pending')}, ${count('failed')}`,
    [row.id],
  );
  return { id: row.id, url: row.url, ...settingsOf(row), ...counts, createdAt: toIso(row.createdAt) };
}

/** Many receivers have a token in their path or query, so the audit log gets the origin alone. */
function audit(edit: Edit, verb: string, id: number, before: StoredWebhook | null, after: StoredWebhook | null) {
  const originOf = (row: StoredWebhook) => (channelOf(row) === 'mail' ? row.url : new URL(row.url).origin);
  const describe = (row: StoredWebhook | null) => row && { origin: originOf(row), ...settingsOf(row) };
  const urlChanged =
    before && after && (before.url !== after.url || (verb === 'update' && before.secret !== after.secret));
  return recordAudit(edit, {
    action: `webhook.${verb}`,
    target: ['webhooks', id],
    before: describe(before),
    after: urlChanged ? { ...describe(after), urlChanged } : describe(after),
  });
}

export async function addWebhook(
  edit: Edit,
  fields: Omit<Prisma.WebhookCreateManyInput, 'createdAt'>,
): Promise<StoredWebhook> {
  const row = await edit.prisma.webhook.create({ data: { ...fields, createdAt: new Date(edit.now) } });
  await audit(edit, 'create', row.id, null, row);
  await signal(edit, [WEBHOOKS_TOPIC]);
  return row;
}

export async function changeWebhook(
  edit: Edit,
  before: StoredWebhook,
  verb: 'update' | 'rotate' | 'disable',
  data: Prisma.WebhookUpdateManyMutationInput,
): Promise<StoredWebhook> {
  const row = await edit.prisma.webhook.update({ where: { id: before.id }, data });
  await audit(edit, verb, row.id, before, row);
  return row;
}

export async function removeWebhook(edit: Edit, row: StoredWebhook): Promise<void> {
  await removeTriggersOf(edit, row.id);
  await edit.prisma.webhook.delete({ where: { id: row.id } });
  await audit(edit, 'delete', row.id, row, null);
}

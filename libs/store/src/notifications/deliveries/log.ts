import { toIso, type Delivery, type DeliveryAttempt, type WebhookMessage } from '#contract';
import type { Transaction } from '../../database/index.js';
import type { WebhookDelivery } from '../../generated/client.js';

export type StoredDelivery = WebhookDelivery;

export interface DeliveryFilter {
  webhookId: number;
  status?: Delivery['status'];
  deviceId?: string;
  triggerId?: number;
}

export function viewDelivery(row: StoredDelivery): Delivery {
  const { messageId: id, webhookId, type, deviceId, status } = row;
  return {
    id,
    webhookId,
    type,
    deviceId,
    status,
    createdAt: toIso(row.createdAt),
    nextAttemptAt: toIso(row.dueAt),
    attempts: row.attempts as DeliveryAttempt[],
    message: JSON.parse(row.body) as WebhookMessage,
  };
}

/** Newest first, from below the id `before`. */
export function findDeliveries(
  { prisma }: Transaction,
  filter: DeliveryFilter,
  page: { before?: number; limit: number },
): Promise<StoredDelivery[]> {
  const where = { ...filter, id: { lt: page.before } };
  return prisma.webhookDelivery.findMany({ where, orderBy: { id: 'desc' }, take: page.limit });
}

export function findDelivery(
  { prisma }: Transaction,
  webhookId: number,
  messageId: string,
): Promise<StoredDelivery | null> {
  return prisma.webhookDelivery.findUnique({ where: { webhookId, messageId } });
}

/** Makes one delivery due now, or all since `from` that have not been delivered. Gives how many. */
export async function requeueDeliveries(
  { prisma }: Transaction,
  webhookId: number,
  which: { messageId: string } | { from: number },
): Promise<number> {
  const where =
    'messageId' in which ? which : { status: { not: 'delivered' as const }, createdAt: { gte: new Date(which.from) } };
  const { count } = await prisma.webhookDelivery.updateMany({
    where: { webhookId, ...where },
    data: { status: 'pending', dueAt: new Date(), tries: 0, finishedAt: null },
  });
  return count;
}

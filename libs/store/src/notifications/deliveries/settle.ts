// History arrives in many batches, and each would tell a receiver much the same. So what it causes waits a moment,
// and is merged with what follows.

import type { Notification } from '#contract';
import { bulkInput, type Sql } from '../../database/index.js';
import { enqueueDeliveries, type NewDelivery } from './queue.js';

const QUIET_MS = 2000;
const MAX_WAIT_MS = 60_000;

export interface Candidate extends NewDelivery {
  message: Notification;
  isHistory: boolean;
}

const canMerge = ({ message: { type } }: Candidate): boolean =>
  type === 'timeline.revised' || type === 'device.presence';
const keyOf = ({ webhookId, deviceId, message }: Candidate): string => `${webhookId} ${message.type} ${deviceId}`;

/** One message that says what two in a row do, or null if the second undoes the first. */
function merge(earlier: Notification, later: Notification): Notification | null {
  if (earlier.type === 'timeline.revised' && later.type === earlier.type) {
    return earlier.data.from < later.data.from ? { ...later, data: { ...later.data, from: earlier.data.from } } : later;
  }
  if (earlier.type === 'device.presence' && later.type === earlier.type) {
    const { previous } = earlier.data;
    return previous === later.data.presence ? null : { ...later, data: { ...later.data, previous } };
  }
  return later;
}

/** What to queue for `candidates`, which are in order, given the deliveries that were being held. Pure. */
export function settle(held: readonly Candidate[], candidates: readonly Candidate[]): NewDelivery[] {
  const waiting = new Map(held.map((delivery) => [keyOf(delivery), delivery]));
  const ready: NewDelivery[] = [];
  for (const candidate of candidates) {
    const key = keyOf(candidate);
    const earlier = waiting.get(key);
    waiting.delete(key);
    const { message, isHistory } = candidate;
    if (!canMerge(candidate) || (message.type === 'device.presence' && !isHistory)) {
      // News is never held or merged, and must not overtake what came before it.
      ready.push(...(earlier ? [{ ...earlier, ageMs: 0 }, candidate] : [candidate]));
      continue;
    }
    const merged = earlier ? merge(earlier.message, message) : message;
    if (merged) waiting.set(key, { ...candidate, message: merged, ageMs: earlier?.ageMs });
  }
  const hold = (delivery: Candidate): NewDelivery => {
    const leftMs = MAX_WAIT_MS - (delivery.ageMs ?? 0);
    return { ...delivery, delayMs: Math.max(0, Math.min(QUIET_MS, leftMs)) };
  };
  return [...ready, ...Array.from(waiting.values(), hold)];
}

const keys = bulkInput<Candidate>({
  webhook_id: ['int', ({ webhookId }) => webhookId],
  device_id: ['text', ({ deviceId }) => deviceId],
  type: ['text', ({ message }) => message.type],
});

/** Takes back the untried deliveries that are being held, which are those that were not due when they were made. */
async function takeHeld(sql: Sql, candidates: readonly Candidate[]): Promise<Candidate[]> {
  if (candidates.length === 0) return [];
  const rows = await sql.query<{ webhookId: number; deviceId: string; body: string; ageMs: number }>(
    `DELETE FROM webhook_deliveries AS delivery USING ${keys.table}
     WHERE (delivery.webhook_id, delivery.device_id, delivery.type) = (input.webhook_id, input.device_id, input.type)
       AND status = 'pending' AND due_at > created_at AND tries = 0 AND attempts = '[]'
     RETURNING delivery.webhook_id AS "webhookId", delivery.device_id AS "deviceId", body,
       date_part('epoch', now() - created_at) * 1000 AS "ageMs"`,
    keys.valuesOf(candidates),
  );
  return rows.map(({ body, ...rest }) => ({ ...rest, message: JSON.parse(body) as Notification, isHistory: true }));
}

export async function enqueueSettled(sql: Sql, candidates: readonly Candidate[]): Promise<void> {
  await enqueueDeliveries(sql, settle(await takeHeld(sql, candidates.filter(canMerge)), candidates));
}

import { Database } from '#store/database';
import { sequenceFeed } from '#store/feed';
import { eventually } from '../support/service.js';

export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;

let latestMs = 0;

/** The present, never the same twice, so that events keep the order in which a test makes them. */
export const now = () => (latestMs = Math.max(Date.now(), latestMs + 1));

export const screen = (deviceId, on, at = now()) => ({ deviceId, at, type: 'screen', on });
export const forceIdle = (deviceId, at = now()) => ({ deviceId, at, type: 'command', name: 'force-idle' });

/** Puts a device in deep idle now, from any state. */
export const sleep = (deviceId) => [screen(deviceId, false), forceIdle(deviceId)];
export const wake = (deviceId) => [{ deviceId, at: now(), type: 'command', name: 'unforce' }, screen(deviceId, true)];

export async function place(service, group, ...ids) {
  await service.client.put('/v1/groups/{name}', { path: { name: group } });
  for (const id of ids) await service.client.put('/v1/devices/{id}', { path: { id }, body: { group } });
}

/** Waits until all that is committed has been dispatched, so that a test can tell that nothing more will come. */
export async function dispatched(service) {
  const database = service.get(Database);
  const end = await sequenceFeed(database);
  await eventually(async () => {
    const [cursor] = await database.query("SELECT position::int FROM feed_cursors WHERE name = 'notifications'");
    expect(cursor.position).toBeGreaterThanOrEqual(end);
  });
}

/** Oldest first. */
export async function deliveriesOf(service, webhookId, query = {}) {
  const { items } = await service.client.get('/v1/webhooks/{webhookId}/deliveries', { path: { webhookId }, query });
  return items.reverse();
}

import type { Sql } from '../database/index.js';
import type { AdminEvent, DeviceUpdate } from '../timelines/index.js';

/** The admin events that a device inherits when it registers. Called before its row exists. */
export function inheritedEvents(_sql: Sql): Promise<Omit<AdminEvent, 'deviceId'>[]> {
  return Promise.resolve([]);
}

/** Called in the transaction that stored `updates[].update.newEvents`, with the devices locked. */
export function onEventsStored(_sql: Sql, _updates: readonly DeviceUpdate[]): Promise<void> {
  return Promise.resolve();
}

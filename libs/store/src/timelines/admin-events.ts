import type { AdminEventBody, DeviceState, Moment } from '#timeline';
import { groupBy, type Sql } from '../database/index.js';
import { lockDevices } from './locks.js';
import type { Outcome } from './outcome.js';
import { updateTimelines } from './update.js';
import type { DeviceUpdate } from './writes.js';

export interface AdminEvent {
  deviceId: string;
  body: AdminEventBody;
  /** When it happened, if that was before now: a policy that reaches the device late, or a command that it ran. */
  at?: number;
}

/** A device whose clock runs ahead has its own now, and nothing that an admin does may come before that. */
function stamp({ body, at }: AdminEvent, { checkpoint, horizonAt }: DeviceState, now: number): number {
  const newestAt = checkpoint.newestAt ?? 0;
  const isDeviceTime = (body.type === 'commandAck' || body.type === 'commandLapse') && at !== undefined;
  const deviceNow = newestAt > now && !isDeviceTime ? newestAt : 0;
  const afterHorizon = (horizonAt ?? -1) + 1;
  return Math.max(at ?? now, deviceNow, afterHorizon);
}

/**
 * Adds admin events to the logs of those devices that exist, and applies them in the order given. Their stamped times
 * are in `updates[].arrivals`.
 */
export async function appendAdminEvents(
  sql: Sql,
  events: readonly AdminEvent[],
  moment: Moment,
): Promise<Outcome & { updates: DeviceUpdate[] }> {
  const byDevice = groupBy(events, ({ deviceId }) => deviceId);
  const states = events.length > 0 ? await lockDevices(sql, [...byDevice.keys()]) : [];
  const updates: DeviceUpdate[] = [];
  const outcome = await updateTimelines(
    sql,
    states,
    ({ id }, deviceState) =>
      (byDevice.get(id) ?? []).map((event, index) => ({
        at: stamp(event, deviceState, moment.now),
        // The device's count of events keeps admin events of one instant apart, and in order. A lapse goes before them.
        seq: event.body.type === 'commandLapse' ? null : deviceState.eventCount + index,
        source: null,
        tie: 0,
        body: event.body,
        receivedAt: moment.now,
      })),
    moment,
    (update) => updates.push(update),
  );
  return { ...outcome, updates };
}

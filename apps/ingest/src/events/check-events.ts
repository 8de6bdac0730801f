import { clockFault, deviceIdOf, readTelemetry, type EventDefaults, type Receipt, type Telemetry } from '#contract';
import type { QueuedEvent } from '#queue/events';
import { isImported, tieCounter } from '#timeline';
import { BrokenLine } from './split-body.js';

/** `forbidden`: it was for a device that the key does not cover. */
export const FAULT_KINDS = ['clock', 'invalid', 'forbidden'] as const;

/** Why an event was rejected, and which device sent it, if that can be told. */
export interface Fault {
  kind: (typeof FAULT_KINDS)[number];
  reason: string;
  deviceId: string | null;
}

export interface CheckedEvents {
  events: QueuedEvent[];
  rejected: Receipt['rejected'];
  faults: Fault[];
}

/** An event, or why it is not one. */
function parseEvent(
  value: unknown,
  now: number,
  onlyDeviceId: string | null,
  defaults?: EventDefaults,
): Telemetry | Omit<Fault, 'deviceId'> {
  if (value instanceof BrokenLine) return { kind: 'invalid', reason: value.reason };
  const event = readTelemetry(value, defaults);
  if (typeof event === 'string') return { kind: 'invalid', reason: event };
  const reason = clockFault(event.at ?? now, now);
  if (reason) return { kind: 'clock', reason };
  if (onlyDeviceId === null || event.deviceId === onlyDeviceId) return event;
  return { kind: 'forbidden', reason: `deviceId: this key may send for ${JSON.stringify(onlyDeviceId)} only` };
}

/** The device that sent a bad event. An event that was imported from a file has no sender. */
function senderOf(value: unknown): string | null {
  return isImported((value as { source?: unknown } | null)?.source) ? null : (deviceIdOf(value) ?? null);
}

/**
 * Sorts what a request holds into good and bad events. `onlyDeviceId` is the one device that its key covers, and
 * `within` says whether a device is in the key's territory.
 */
export function checkEvents(
  values: readonly unknown[],
  now: number,
  onlyDeviceId: string | null,
  defaults?: EventDefaults,
  within?: (deviceId: string) => boolean,
): CheckedEvents {
  const checked: CheckedEvents = { events: [], rejected: [], faults: [] };
  const nextTie = tieCounter();
  for (const [index, value] of values.entries()) {
    const event = parseEvent(value, now, onlyDeviceId, defaults);
    const named = within && ('type' in event ? event.deviceId : senderOf(value));
    if (named && !within(named)) {
      // Nothing is noted against the device, which is not the sender's to speak for.
      const reason = `deviceId: your territory has no device ${JSON.stringify(named)}`;
      checked.rejected.push({ index, reason });
      checked.faults.push({ kind: 'forbidden', reason, deviceId: null });
    } else if ('type' in event) {
      const { deviceId, at: given, seq = null, source = null, ...body } = event;
      const at = given ?? now;
      checked.events.push({ deviceId, at, seq, source, tie: nextTie(at, seq, deviceId), body });
    } else {
      checked.rejected.push({ index, reason: event.reason });
      checked.faults.push({ ...event, deviceId: onlyDeviceId ?? senderOf(value) });
    }
  }
  return checked;
}

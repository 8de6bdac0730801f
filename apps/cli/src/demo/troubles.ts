// The devices that the service cannot follow: lost ones, one whose clock runs fast, and two in doubt.

import { ProblemError, type Client } from '#client';
import { IMPORT_PREFIX } from '#timeline';
import { DAY_MS, MINUTE_MS } from './day.js';
import type { DemoDevice } from './fleet.js';
import { Outbox, SOURCE, type DemoEvent } from './outbox.js';

const CLOCK_LEAD_MS = 10 * MINUTE_MS;
/** It must have no agent, or the command would wait and raise no doubt. */
const COMMANDED = 'watch-021';
const REBOOTED = 'kiosk-011';
const BUILT_AT = Date.UTC(2024, 0, 1);

/** A lost device's last days. They go in as a file's would, so that it was last heard then, and not at the start. */
export function lastDaysOf(device: DemoDevice, lostAt: number): DemoEvent[] {
  return new Outbox(device, null, lostAt).take(lostAt).map((event) => ({ ...event, source: IMPORT_PREFIX + SOURCE }));
}

/** Sends a heartbeat by a clock that runs fast, which the service rejects. */
export async function speakTooEarly(client: Client, deviceId: string, signal: AbortSignal): Promise<void> {
  const body = { deviceId, at: Date.now() + CLOCK_LEAD_MS, type: 'heartbeat' } as const;
  await client.post('/v1/events', { query: { wait: true }, body, signal }).catch((error: unknown) => {
    if (!(error instanceof ProblemError && error.status === 400)) throw error;
  });
}

/** Gives two devices, when they are new, a command that is never fetched and a reboot with the clock at the build date. */
export async function sowDoubts(client: Client, newIds: ReadonlySet<string>): Promise<void> {
  if (newIds.has(COMMANDED)) {
    const body = { name: 'disable', expiresInMs: 7 * DAY_MS } as const;
    await client.post('/v1/devices/{id}/commands', { path: { id: COMMANDED }, body });
  }
  if (!newIds.has(REBOOTED)) return;
  const now = Date.now();
  const events = [
    { at: now - MINUTE_MS, type: 'heartbeat' },
    { at: BUILT_AT, type: 'boot' },
    { at: BUILT_AT + 1000, type: 'screen', on: true },
    { at: now, type: 'heartbeat' },
  ] as const;
  const body = events.map((event, index) => ({ ...event, deviceId: REBOOTED, source: 'launcher', seq: 11 + index }));
  await client.post('/v1/events', { query: { wait: true }, body });
}

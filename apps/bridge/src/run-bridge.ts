import { pause } from '#client';
import { Trouble } from '#relay';
import { setMaxListeners } from 'node:events';
import { describeState, READY, type DeviceStates } from './adb/states.js';
import type { BridgeOptions } from './common/context.js';
import { logFor } from './common/log.js';
import { Attendant, DEVICE_TROUBLE } from './devices/attendant.js';
import { deviceRetryMs } from './devices/link.js';
import { hasUndelivered } from './record/record.js';
import { start } from './start.js';

const ADB_RETRY_MS = 1000;

/** Follows the devices of an adb server until `stop` aborts. It outlasts any absence of that server or the service. */
export async function runBridge(options: BridgeOptions, stop: AbortSignal): Promise<void> {
  const { context, records, roster } = await start(options, stop);
  const attendants = new Map<string, Attendant>();
  /** By serial, its state and what aborts when that ends. */
  const listings = new Map<string, { state: string; controller: AbortController }>();
  const running: Promise<void>[] = [];
  const adbTrouble = new Trouble(options.log, { begins: 'waiting for adb', ends: 'the adb server is back' });

  function attendantOf(id: string): Attendant {
    const attendant = attendants.get(id) ?? new Attendant(context, id);
    if (!attendants.has(id)) running.push(attendant.run(stop));
    attendants.set(id, attendant);
    return attendant;
  }

  /** Finds out which device has become ready, and gives its attendant the way to it. */
  async function introduce(serial: string, listed: AbortSignal): Promise<void> {
    const trouble = new Trouble(logFor(serial, options.log), DEVICE_TROUBLE);
    for (let failures = 1; !listed.aborted; failures++) {
      try {
        const route = await roster.identify(serial, listed);
        trouble.clear();
        if (route && !listed.aborted && !stop.aborted) attendantOf(route.id).offer(route.sighting, listed);
        return;
      } catch (error) {
        if (!listed.aborted) trouble.raise(error);
        await pause(deviceRetryMs(failures, options.devicePollMs), listed);
      }
    }
  }

  function update(states: DeviceStates): void {
    roster.states = states;
    for (const [serial, { state, controller }] of listings) {
      if (states.get(serial) === state) continue;
      controller.abort();
      listings.delete(serial);
      if (!states.has(serial)) options.log({ level: 'info', serial, message: 'disconnected' });
    }
    for (const [serial, state] of states) {
      if (listings.has(serial) || !roster.mayBeChosen(serial)) continue;
      const controller = new AbortController();
      setMaxListeners(0, controller.signal);
      listings.set(serial, { state, controller });
      if (state === READY) void introduce(serial, controller.signal);
      else options.log({ level: 'warning', serial, message: describeState(state) });
    }
  }

  for (const record of records) if (hasUndelivered(record) && roster.isRecordChosen(record)) attendantOf(record.serial);
  options.log({
    level: 'info',
    message: `following ${options.adb.host}:${options.adb.port} for ${options.client.url}`,
  });
  while (!stop.aborted) {
    try {
      await context.adb.track(stop, (states) => {
        adbTrouble.clear();
        update(states);
      });
    } catch (error) {
      if (stop.aborted) break;
      adbTrouble.raise(error);
      update(new Map());
      await pause(ADB_RETRY_MS, stop);
    }
  }
  // The attendants still need their devices, to restore the batteries.
  await Promise.all(running);
  for (const { controller } of listings.values()) controller.abort();
}

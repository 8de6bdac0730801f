import type { AdbDevice } from './client.js';

/** By serial, the state as adb words it. */
export type DeviceStates = ReadonlyMap<string, string>;

/** The one state in which a device takes commands. */
export const READY = 'device';
/** No state of adb's. It chooses a device by serial, so it reaches none of those that share one. */
const AMBIGUOUS = 'ambiguous';

const CAUSES = new Map([
  ['unauthorized', 'it does not trust this computer yet. Unlock it and accept "Allow USB debugging?"'],
  ['offline', 'adb sees it but gets no answer. It may be booting; if not, check the cable or run `adb reconnect`'],
  ['no permissions', "the adb server's user may not open the USB device. Check the udev rules and the plugdev group"],
  ['authorizing', 'adb is waiting for it to accept the key'],
  ['connecting', 'adb is still connecting to it'],
  ['detached', 'the adb server has let go of it. Run `adb attach`'],
  [AMBIGUOUS, 'several devices have this serial. Connect them over Wi-Fi, where each is known by its address'],
]);

export function statesOf(devices: readonly AdbDevice[]): DeviceStates {
  const states = new Map<string, string>();
  for (const { id, type } of devices) states.set(id, states.has(id) ? AMBIGUOUS : type);
  return states;
}

/** Why a device in this state cannot be reached, and what to do about it. */
export function describeState(state: string): string {
  // adb appends advice of its own to some states.
  const name = state.replace(/\s*[(;].*/, '');
  return `${name}: ${CAUSES.get(name) ?? 'it is not running Android'}`;
}

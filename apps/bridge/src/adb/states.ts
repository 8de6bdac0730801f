/** The one state in which a device takes commands. */
export const READY = 'device';

const CAUSES = new Map([
  ['unauthorized', 'it does not trust this computer yet. Unlock it and accept "Allow USB debugging?"'],
  ['offline', 'adb sees it but gets no answer. It may be booting; if not, check the cable or run `adb reconnect`'],
  ['no permissions', "the adb server's user may not open the USB device. Check the udev rules and the plugdev group"],
  ['authorizing', 'adb is waiting for it to accept the key'],
  ['connecting', 'adb is still connecting to it'],
]);

/** Why a device in this state cannot be reached, and what to do about it. */
export function describeState(state: string): string {
  // adb appends advice of its own to some states.
  const name = state.replace(/\s*[(;].*/, '');
  return `${name}: ${CAUSES.get(name) ?? 'it is not running Android'}`;
}

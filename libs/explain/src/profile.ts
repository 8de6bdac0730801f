import { profileOfFields, writtenValues, type Contents, type Log } from '#android';
import { defaultOf } from '#doze';
import type { Profile } from '#timeline';

/** No release build sets a light timer this short, and a build with compressed time sets it first of all. */
const COMPRESSED_LIGHT_IDLE_MS = defaultOf('light_idle_to', { api: 24, compressedTime: true });

function showsCompressedTime({ messages }: Log): boolean {
  return messages.some(
    ({ signal }) =>
      signal.type === 'timer' && signal.machine === 'light' && signal.delayMs === COMPRESSED_LIGHT_IDLE_MS,
  );
}

/** The constants that a file shows in force, or else those that it sets. */
export function constantsOf({ dump, settings }: Contents, api: number | null): Record<string, number | boolean> | null {
  const constants = dump?.constants ?? (settings ? writtenValues(settings, api) : {});
  return Object.keys(constants).length > 0 ? constants : null;
}

/** What a file says about its device. It has only the fields that the file speaks of. */
export function profileOf(contents: Contents, api: number | null): Profile {
  const { properties, dump, log, settings } = contents;
  const fields: { [Field in keyof Profile]: Profile[Field] | null } = {
    api,
    model: properties.model,
    manufacturer: properties.manufacturer,
    // A dump shows the constants in force, so nothing is left to work out from the kind of device.
    smallBattery: dump?.constants ? null : properties.smallBattery,
    constants: settings?.discarded && !dump ? {} : constantsOf(contents, api),
    compressedTime: log && showsCompressedTime(log) ? true : null,
    ...(dump && profileOfFields(dump)),
  };
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== null && value !== undefined));
}

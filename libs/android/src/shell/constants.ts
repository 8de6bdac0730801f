import { splitConstants } from '#doze';
import { CommandError, shell, type ShellCommand } from './quote.js';

/** Where constants are kept: a global setting that holds them all as one string, or `device_config`. */
export const CONSTANT_STORES = ['device_idle_constants', 'device_idle_constants_watch', 'device_config'] as const;
export type ConstantStore = (typeof CONSTANT_STORES)[number];
export type StringStore = Exclude<ConstantStore, 'device_config'>;

/** The store that a level really reads. The others take a write without complaint, and it has no effect. */
export function constantStoreOf({ api, watch }: { api: number; watch: boolean }): ConstantStore {
  if (api >= 31 && api <= 34) return 'device_config';
  return watch && api >= 24 && api <= 27 ? 'device_idle_constants_watch' : 'device_idle_constants';
}

export function readConstants(store: ConstantStore): ShellCommand {
  return store === 'device_config' ? shell`device_config list device_idle` : shell`settings get global ${store}`;
}

/** The pairs that `readConstants` printed, or null for an error message. */
export function parseStoredConstants(store: ConstantStore, output: string): Map<string, string> | null {
  const lines = output.split(/\r?\n/).filter((line) => line.trim() !== '');
  if (store === 'device_config') {
    const rows = lines.map((line) => /^([\w.:-]+)=(.*)$/.exec(line));
    return rows.every((row) => row !== null) ? new Map(rows.map(([, key = '', value = '']) => [key, value])) : null;
  }
  if (lines.length > 1 || /^[^=]*(?:: |Exception|Error)/.test(output)) return null;
  // A string that the device discards, and the `null` of an absent one, both leave every key at its default.
  return splitConstants(lines[0] ?? '') ?? new Map();
}

function checkedKey(key: string): string {
  if (!/^[a-z][a-z\d_]{0,99}$/.test(key)) throw new CommandError(`${JSON.stringify(key)} cannot name a constant.`);
  return key;
}

/** Sets one key of `device_config`, or with null deletes it. */
export function writeConfigValue(key: string, value: string | null): ShellCommand {
  if (value === null) return shell`device_config delete device_idle ${checkedKey(key)}`;
  return shell`device_config put device_idle ${checkedKey(key)} ${value}`;
}

/** Replaces the string that holds `stored` by one with `changes` made. Null deletes a key. */
export function writeConstantsString(
  store: StringStore,
  stored: ReadonlyMap<string, string>,
  changes: ReadonlyMap<string, string | null>,
): ShellCommand {
  const pairs = new Map(stored);
  for (const [key, value] of changes) {
    if (value?.includes(',')) throw new CommandError(`The value of ${key} has a comma.`);
    if (value === null) pairs.delete(key);
    else pairs.set(checkedKey(key), value);
  }
  if (pairs.size === 0) return shell`settings delete global ${store}`;
  return shell`settings put global ${store} ${[...pairs].map((pair) => pair.join('=')).join(',')}`;
}

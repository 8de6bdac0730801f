import type { Scope } from '#rules';

/** Whom a notification is about: a device, or with no device a group, or with neither the whole fleet. */
export interface Subject {
  deviceId: string | null;
  group: string | null;
}

/** Devices' groups by their ids. A device in no group is left out. */
export type Groups = ReadonlyMap<string, string>;

/** Whether news of `subject` touches any device of `scope`. */
export function concerns({ kind, name }: Scope, { deviceId, group }: Subject, groups: Groups): boolean {
  if (kind === 'fleet' || (deviceId === null && group === null)) return true;
  if (kind === 'group') return group === name;
  return deviceId === null ? group === groups.get(name) : deviceId === name;
}

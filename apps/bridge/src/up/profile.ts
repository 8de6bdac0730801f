import { profileOfFields, type Dump, type PackageLists } from '#android';
import type { Identity } from '#android/shell';
import { isConstantKey } from '#doze';

export type Lists = { [Tier in keyof PackageLists]: string[] };

/** What one look at a device showed. */
export interface Sight {
  identity: Identity;
  dump: Dump;
  lists: Lists;
}

export function listsOf({ system, exceptIdle, user, removedFromSystem }: Partial<PackageLists>): Lists {
  // Android prints a list in the order of a hash table.
  const sorted = (names?: string[] | null) => names?.toSorted() ?? [];
  return {
    system: sorted(system),
    exceptIdle: sorted(exceptIdle),
    user: sorted(user),
    removedFromSystem: sorted(removedFromSystem),
  };
}

/** A field that the device does not print is undefined, and so is not sent. */
export function profileOf({ identity: { api, model, manufacturer }, dump }: Sight) {
  const constants = Object.entries(dump.constants ?? {}).filter(([key]) => isConstantKey(key));
  return {
    api,
    model,
    manufacturer,
    ...profileOfFields(dump),
    constants: dump.constants ? Object.fromEntries(constants) : undefined,
  };
}

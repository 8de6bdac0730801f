// Whitelist entries, flags, constants and the battery are all treated alike: as settings that have a value or none.

import { CONSTANT_STORES, type ConstantStore } from '#android/shell';
import type { Claim } from '../record/record.js';
import type { Sight } from '../up/sight.js';

export type Place = Claim['place'];
export type Value = string | null;

export interface Setting {
  place: Place;
  key: string;
}

export const LISTED = 'listed';
export const UNPLUGGED = 'unplugged';
export const BATTERY: Setting = { place: 'battery', key: 'charger' };

export const ENABLED_FLAGS = ['deepEnabled', 'lightEnabled'] as const;
export const FLAGS = [...ENABLED_FLAGS, 'forced'] as const;

/** A device as it is. */
export interface Actual extends Sight {
  /** Only the stores that matter are read. Text in place of pairs is the device's refusal to show them. */
  stores: Partial<Record<ConstantStore, Map<string, string> | string>>;
  unplugged?: boolean;
}

export const idOf = ({ place, key }: Setting): string => `${place} ${key}`;

export function isConstantStore(place: Place): place is ConstantStore {
  return CONSTANT_STORES.some((store) => store === place);
}

/** Undefined when it was not read, or the device has no such thing. */
export function valueOf({ lists, dump, stores, unplugged }: Actual, { place, key }: Setting): Value | undefined {
  if (isConstantStore(place)) {
    const pairs = stores[place];
    return typeof pairs === 'object' ? (pairs.get(key) ?? null) : undefined;
  }
  if (place === 'flag') {
    const flag = FLAGS.find((name) => name === key);
    return flag && dump[flag]?.toString();
  }
  if (place === 'battery') {
    if (unplugged === undefined) return undefined;
    return unplugged ? UNPLUGGED : null;
  }
  return lists[place].includes(key) ? LISTED : null;
}

/** What the controller runs with, if that is not `wanted`. Factors are printed as 32-bit floats. */
export function otherValueInForce({ dump }: Sight, key: string, wanted: number | boolean): number | boolean | null {
  const inForce = dump.constants?.[key] ?? wanted;
  const isFactor = typeof wanted === 'number' && !Number.isInteger(wanted);
  return (isFactor ? Math.fround(Number(inForce)) === Math.fround(wanted) : inForce === wanted) ? null : inForce;
}

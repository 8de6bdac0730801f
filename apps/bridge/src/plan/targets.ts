import { constantStoreOf, type ConstantStore, type Identity } from '#android/shell';
import type { ApplyReportItem, Desired } from '#contract';
import { constantExists, isConstantKey, knownApi } from '#doze';
import type { Claim } from '../record/record.js';
import {
  BATTERY,
  ENABLED_FLAGS,
  idOf,
  isConstantStore,
  LISTED,
  otherValueInForce,
  UNPLUGGED,
  valueOf,
  type Actual,
  type Setting,
  type Value,
} from './settings.js';

export interface Goal {
  /** Null while the service has not said. That is not a wish for nothing: the device is left as it is. */
  desired: Desired | null;
  strict: boolean;
  unplug: boolean;
  /** Also puts back what commands changed. */
  releasing: boolean;
}

/** A value that a setting should have. */
export interface Target extends Setting {
  value: Value;
  /** The item of `desired` that it serves. */
  item?: Pick<ApplyReportItem, 'kind' | 'key'>;
  /** Why it cannot be had, when that is known without trying. */
  obstacle?: string;
}

const NOTHING: Desired = {
  whitelist: [],
  temporary: [],
  constants: {},
  deepEnabled: null,
  lightEnabled: null,
  commands: [],
};
export const RELEASE: Goal = { desired: NOTHING, strict: false, unplug: false, releasing: true };
/** What a bridge leaves behind when it stops: everything but the battery stays. */
export const PARTING: Goal = { desired: null, strict: false, unplug: false, releasing: false };

const TIER_TARGETS = {
  user: { place: 'user', value: LISTED },
  'except-idle': { place: 'exceptIdle', value: LISTED },
  'removed-from-system': { place: 'system', value: null },
} as const;

/** Late builds of this level read the settings string again, and it outranks `device_config`. */
const LEVEL_OF_BOTH_STORES = 34;

export function storesToRead({ desired }: Goal, identity: Identity, claims: Claim[]): ConstantStore[] {
  if (!desired) return [];
  const stores = new Set(claims.map(({ place }) => place).filter(isConstantStore));
  if (Object.keys(desired.constants).length > 0) {
    stores.add(constantStoreOf(identity));
    if (identity.api === LEVEL_OF_BOTH_STORES) stores.add('device_idle_constants');
  }
  return [...stores];
}

function constantTarget(key: string, wanted: number | boolean, actual: Actual, claims: Claim[]): Target[] {
  const { identity, dump } = actual;
  const item = { kind: 'constant', key } as const;
  const target = { place: constantStoreOf(identity), key, value: String(wanted) };
  const exists =
    dump.constants?.[key] !== undefined || (isConstantKey(key) && constantExists(key, knownApi(identity.api)));
  if (!exists) return [{ ...target, item, obstacle: `API ${identity.api} has no such constant.` }];

  const fallback = { ...target, place: 'device_idle_constants' } as const;
  const ignored = valueOf(actual, target) === target.value && otherValueInForce(actual, key, wanted) !== null;
  const fallsBack = ignored || claims.some((claim) => idOf(claim) === idOf(fallback));
  return identity.api === LEVEL_OF_BOTH_STORES && fallsBack ? [target, { ...fallback, item }] : [{ ...target, item }];
}

function flagTargets(desired: Desired, { identity, dump }: Actual): Target[] {
  return ENABLED_FLAGS.flatMap((key) => {
    if (desired[key] === null) return [];
    const lacksIt = key === 'lightEnabled' && dump.light === null;
    const obstacle = lacksIt ? `API ${identity.api} has no light idle.` : undefined;
    return { place: 'flag', key, value: String(desired[key]), item: { kind: 'flag', key }, obstacle };
  });
}

/** Claims count too: what strictness has undone must stay undone. */
function strictTargets({ lists }: Actual, claims: Claim[]): Target[] {
  const claimed = (place: string) => claims.filter((claim) => claim.place === place).map(({ key }) => key);
  return [
    ...[...lists.user, ...claimed('user')].map((key): Target => ({ place: 'user', key, value: null })),
    ...[...lists.removedFromSystem, ...claimed('system')].map((key): Target => ({
      place: 'system',
      key,
      value: LISTED,
    })),
  ];
}

function desiredTargets(desired: Desired, actual: Actual, claims: Claim[], now: number): Target[] {
  // `desired` may be old, when the service is away.
  const entries = desired.whitelist.filter(({ expiresAt }) => expiresAt === null || Date.parse(expiresAt) > now);
  return [
    ...entries.map(({ package: key, tier }): Target => ({
      ...TIER_TARGETS[tier],
      key,
      item: { kind: 'whitelist', key },
    })),
    ...Object.entries(desired.constants).flatMap(([key, value]) => constantTarget(key, value, actual, claims)),
    ...flagTargets(desired, actual),
  ];
}

/** Every setting that the bridge has a view on. What it changed and nothing asks for any more goes back as it was. */
export function targetsOf(goal: Goal, actual: Actual, claims: Claim[], now: number): Target[] {
  const { desired, strict, unplug, releasing } = goal;
  const returnable = claims.filter(
    ({ place, byCommand }) => place === 'battery' || (desired !== null && (releasing || !byCommand)),
  );
  const weakestFirst: Target[] = [
    ...returnable.map(({ place, key, before }) => ({ place, key, value: before })),
    ...(desired && strict ? strictTargets(actual, claims) : []),
    ...(desired ? desiredTargets(desired, actual, claims, now) : []),
    ...(unplug ? [{ ...BATTERY, value: UNPLUGGED }] : []),
  ];
  return [...new Map(weakestFirst.map((target) => [idOf(target), target])).values()];
}

/** The targets that call for a write. A setting that cannot be read is never written. */
export function changesOf(targets: Target[], actual: Actual): Target[] {
  return targets.filter((target) => {
    const value = valueOf(actual, target);
    return target.obstacle === undefined && value !== undefined && value !== target.value;
  });
}

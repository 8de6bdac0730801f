import type { ConstantKey, ConstantOverrides } from '#doze';
import { type Scope, type ScopeKind, widestFirst } from '../scopes.js';
import { type Flag, FLAGS } from './words.js';

/** What policy asks of a device. A flag that it leaves alone is null. */
export interface PolicySettings extends Record<Flag, boolean | null> {
  constants: ConstantOverrides;
}

/** The policy of one scope. */
export interface Policy extends PolicySettings {
  /** False to set aside the policies of wider scopes, so that keys left out have Android's defaults. */
  inherit: boolean;
}

export const EMPTY_POLICY: Policy = { constants: {}, deepEnabled: null, lightEnabled: null, inherit: true };

export interface ScopedPolicy {
  scope: Scope;
  policy: Policy;
}

export interface MergedPolicy {
  settings: PolicySettings;
  sources: Partial<Record<ConstantKey | Flag, ScopeKind>>;
}

/** Merges the policies of nested scopes. The narrowest wins, key by key. */
export function mergePolicies(policies: readonly ScopedPolicy[]): MergedPolicy {
  const ordered = widestFirst(policies);
  const first = ordered.findLastIndex(({ policy }) => !policy.inherit);
  const settings: PolicySettings = { constants: {}, deepEnabled: null, lightEnabled: null };
  const sources: MergedPolicy['sources'] = {};
  for (const { scope, policy } of ordered.slice(Math.max(first, 0))) {
    Object.assign(settings.constants, policy.constants);
    for (const key of Object.keys(policy.constants) as ConstantKey[]) sources[key] = scope.kind;
    for (const flag of FLAGS.filter((name) => policy[name] !== null)) {
      settings[flag] = policy[flag];
      sources[flag] = scope.kind;
    }
  }
  return { settings: { ...settings, constants: inKeyOrder(settings.constants) }, sources };
}

/** So that equal policies give equal JSON, whatever order they were written or stored in. */
export function inKeyOrder(constants: ConstantOverrides): ConstantOverrides {
  return Object.fromEntries(Object.entries(constants).sort(([one], [other]) => (one < other ? -1 : 1)));
}

export function isSameSettings(one: PolicySettings, other: PolicySettings): boolean {
  const textOf = ({ constants, deepEnabled, lightEnabled }: PolicySettings) =>
    JSON.stringify([inKeyOrder(constants), deepEnabled, lightEnabled]);
  return textOf(one) === textOf(other);
}

export function isSamePolicy(one: Policy, other: Policy): boolean {
  return one.inherit === other.inherit && isSameSettings(one, other);
}

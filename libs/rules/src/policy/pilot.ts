// A pilot is a policy for a share of its scope. Every device has a lot from 0 to under 100, which never changes, and
// is in each pilot whose percentage is above that.

import { EMPTY_POLICY, isSamePolicy, type Policy, type ScopedPolicy } from './merge.js';
import type { PolicyRemark } from './words.js';

export function isInPilot({ percent }: Policy, lot: number): boolean {
  return percent !== undefined && lot < percent;
}

/** The policy as the devices of its pilot get it. */
export function withoutPilot({ percent: _percent, rest: _rest, ...policy }: Policy): Policy {
  return policy;
}

function sideFor(lot: number, policy: Policy): Policy {
  if (policy.percent === undefined) return policy;
  return isInPilot(policy, lot) ? withoutPilot(policy) : (policy.rest ?? EMPTY_POLICY);
}

/** What each of the policies gives a device with this lot. */
export function givenToLot(lot: number, policies: readonly ScopedPolicy[]): ScopedPolicy[] {
  return policies.map(({ scope, policy }) => ({ scope, policy: sideFor(lot, policy) }));
}

/** A pilot that does not say what the rest get leaves them what they have under `present`. */
export function withRest(policy: Policy, present: Policy = EMPTY_POLICY): Policy {
  return policy.percent === undefined ? policy : { ...policy, rest: policy.rest ?? present.rest ?? present };
}

export function pilotWarnings(policy: Policy): PolicyRemark[] {
  if (!policy.rest || !isSamePolicy(withoutPilot(policy), policy.rest)) return [];
  return [{ key: 'percent', message: 'The pilot is the same as the policy that the rest keep, so it tries nothing.' }];
}

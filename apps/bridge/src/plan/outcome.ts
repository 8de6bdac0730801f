import { saysNotInstalled } from '#android/shell';
import type { ApplyReportItem } from '#contract';
import type { Tries } from './back-off.js';
import { isConstantStore, otherValueInForce, valueOf, type Actual } from './settings.js';
import type { Target } from './targets.js';

export interface Outcome {
  status: ApplyReportItem['status'];
  detail: string | null;
}

export const APPLIED: Outcome = { status: 'applied', detail: null };
export const refused = (detail: string): Outcome => ({ status: 'refused', detail });

/** For a constant of `desired`, what the controller runs with in its place. */
export function ignoredFor({ item, key, value }: Target, actual: Actual): number | boolean | null {
  if (item?.kind !== 'constant') return null;
  return otherValueInForce(actual, key, value === 'true' || value === 'false' ? value === 'true' : Number(value));
}

/** Judges by what was read back. The device's words only explain a failure. */
export function outcomeOf(target: Target, actual: Actual, tries: Tries | undefined): Outcome {
  if (target.obstacle !== undefined) return refused(target.obstacle);
  const value = valueOf(actual, target);
  if (value === target.value) {
    const inForce = ignoredFor(target, actual);
    return inForce === null ? APPLIED : refused(`The device stored it, but runs with ${inForce}.`);
  }
  if (value === undefined) {
    const store = isConstantStore(target.place) && actual.stores[target.place];
    return refused(typeof store === 'string' ? store : 'The device does not show it.');
  }
  if (tries?.held) return refused('Something on the device keeps changing it back.');
  if (tries && saysNotInstalled(tries.words)) return { status: 'waiting', detail: tries.words };
  return refused(tries?.words || 'The device said nothing, and did not take it.');
}

import type { Command } from '#doze';
import type { Claim } from '../record/record.js';
import type { Target } from './targets.js';
import { idOf, valueOf, type Actual } from './settings.js';

/**
 * Claims changes that are about to be made, so that a crash half-way forgets none. Until the device has been read back
 * it may hold the new value or the one before.
 */
export function withClaims(claims: Claim[], changes: Target[], actual: Actual, byCommand = false): Claim[] {
  const byId = new Map(claims.map((claim) => [idOf(claim), claim]));
  for (const change of changes) {
    const { place, key, value } = change;
    const current = valueOf(actual, change);
    if (current === undefined) continue;
    const { before, ours } = byId.get(idOf(change)) ?? { before: current, ours: [] };
    byId.set(idOf(change), { place, key, before, ours: [...ours, value], byCommand });
  }
  return [...byId.values()];
}

/** Gives up each setting that is back as it was, or that somebody else has changed since. A reboot does both. */
export function settleClaims(claims: Claim[], actual: Actual): Claim[] {
  return claims.flatMap((claim) => {
    const value = valueOf(actual, claim);
    if (value === undefined) return [claim];
    return value !== claim.before && claim.ours.includes(value) ? [{ ...claim, ours: [value] }] : [];
  });
}

/** The flags that a command sets and leaves set. */
export function effectsOf({ name, mode = 'all' }: Command): Target[] {
  const flag = (key: string, value: boolean): Target => ({ place: 'flag', key, value: String(value) });
  if (name.startsWith('force-')) return [flag('forced', true)];
  if (name !== 'enable' && name !== 'disable') return [];
  return (mode === 'all' ? ['deep', 'light'] : [mode]).map((machine) => flag(`${machine}Enabled`, name === 'enable'));
}

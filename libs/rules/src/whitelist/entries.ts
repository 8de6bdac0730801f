import { type Scope, widestFirst } from '../scopes.js';
import type { Tier, WantedTier } from './words.js';

/** What an admin wants for one package at one scope. */
export interface Entry {
  scope: Scope;
  package: string;
  tier: Tier;
  expiresAtMs: number | null;
}

export type Wanted<Item extends Entry = Entry> = Item & { tier: WantedTier };

export function isInForce({ expiresAtMs }: Pick<Entry, 'expiresAtMs'>, atMs: number): boolean {
  return expiresAtMs === null || atMs < expiresAtMs;
}

/** By code unit, as package names are case-sensitive and the order must not depend on a locale. */
export function byPackage(one: { package: string }, other: { package: string }): number {
  return Number(one.package > other.package) - Number(one.package < other.package);
}

/**
 * The entries that hold at a time, out of those of nested scopes. The narrowest scope wins, package by package, and
 * once its entry has expired the next wider one shows again.
 */
export function effectiveEntries<Item extends Entry>(entries: readonly Item[], atMs: number): Wanted<Item>[] {
  const inForce = widestFirst(entries).filter((entry) => isInForce(entry, atMs));
  const narrowest = new Map(inForce.map((entry) => [entry.package, entry]));
  return [...narrowest.values()].filter((entry): entry is Wanted<Item> => entry.tier !== 'none').sort(byPackage);
}

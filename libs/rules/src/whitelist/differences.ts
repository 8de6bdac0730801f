import type { Wanted } from './entries.js';
import type { ReportedLists } from './reported.js';

/** Whether the device has an entry in place; null when it has never sent the list that would tell. */
export function isApplied({ package: name, tier }: Wanted, lists: ReportedLists | null): boolean | null {
  switch (tier) {
    case 'user':
      return lists?.user?.includes(name) ?? null;
    case 'except-idle':
      // Every system entry is on except-idle too, whether or not the report repeats it there.
      return lists?.system?.includes(name) ? true : (lists?.exceptIdle?.includes(name) ?? null);
    case 'removed-from-system':
      return lists?.system ? !lists.system.includes(name) : null;
  }
}

function strongestTier(name: string, { user, system, exceptIdle }: ReportedLists): string {
  if (user?.includes(name)) return 'user';
  if (system?.includes(name)) return 'system';
  return exceptIdle?.includes(name) ? 'except-idle' : 'none';
}

export interface WhitelistDifference {
  package: string;
  wanted: string;
  reported: string;
  /** True for a package on the user tier that is not wanted there. Other tiers come with the system image. */
  extra: boolean;
}

export function whitelistDifferences(wanted: readonly Wanted[], lists: ReportedLists): WhitelistDifference[] {
  const missing = wanted.filter((entry) => isApplied(entry, lists) === false);
  const tiers = new Map(wanted.map((entry) => [entry.package, entry.tier]));
  const named = new Set(missing.map((entry) => entry.package));
  const extra = (lists.user ?? []).filter((name) => tiers.get(name) !== 'user' && !named.has(name));
  return [...named, ...extra].sort().map((name) => ({
    package: name,
    wanted: tiers.get(name) ?? 'none',
    reported: strongestTier(name, lists),
    extra: !named.has(name),
  }));
}

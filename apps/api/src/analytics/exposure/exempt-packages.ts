import { widestFirst, type Entry } from '#rules';
import type { PastReport } from '#store/analytics';

/** What a device last said of the two lists that lift Doze, from the time `from` on. */
export interface OwnLists {
  from: number;
  /** The hash of its system list. */
  system: string | null;
  user: readonly string[];
}

export const NO_LISTS: OwnLists = { from: -Infinity, system: null, user: [] };

/** The lists after each of a device's reports. Those from before `start` count from then. */
export function historyOf(reports: readonly PastReport[], start: number): OwnLists[] {
  const history: OwnLists[] = [];
  for (const { at, system, user, removed } of reports) {
    const before = history.at(-1) ?? NO_LISTS;
    const from = Math.max(at, start);
    if (from === before.from) history.pop();
    history.push({
      from,
      system: system ?? before.system,
      user: user ?? before.user.filter((name) => name !== removed),
    });
  }
  return history;
}

/**
 * The packages that are exempt from Doze, given the entries in force and the device's own lists. The narrowest entry
 * of a package can take it off either list. `except-idle` lifts no Doze, so it neither adds nor takes away.
 */
export function exemptPackages(
  entries: readonly Entry[],
  own: { system: readonly string[]; user: readonly string[] },
): Set<string> {
  const tiers = new Map(widestFirst(entries).map((entry) => [entry.package, entry.tier]));
  return new Set([
    ...[...tiers.keys()].filter((name) => tiers.get(name) === 'user'),
    ...own.user.filter((name) => tiers.get(name) !== 'none'),
    ...own.system.filter((name) => tiers.get(name) !== 'removed-from-system'),
  ]);
}

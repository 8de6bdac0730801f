import { type EntryStatus, toIso, type WhitelistEntry } from '#contract';
import { isApplied, isBackgroundRestricted, type ReportedLists, type SearchableLists, type Wanted } from '#rules';
import { scopeFieldsOf } from '#store/scopes';
import type { StoredEntry } from '#store/whitelist';
import type { ObstacleTo } from '../desired/obstacles.js';

export function viewEntry({ package: name, tier, scope, reason, expiresAtMs, sinceMs }: StoredEntry): WhitelistEntry {
  return { package: name, tier, ...scopeFieldsOf(scope), reason, expiresAt: toIso(expiresAtMs), since: toIso(sinceMs) };
}

export function statusOfEntry(entry: Wanted, lists: SearchableLists | null, obstacleTo: ObstacleTo): EntryStatus {
  const applied = isApplied(entry, lists);
  if (applied) return 'applied';
  return obstacleTo('whitelist', entry.package)?.status ?? (applied === null ? 'unreported' : 'pending');
}

/** An entry of a device's effective list, with how far it has got there. */
export function viewEntryOnDevice(
  entry: Wanted<StoredEntry>,
  lists: ReportedLists | null,
  obstacleTo: ObstacleTo,
): WhitelistEntry {
  const status = statusOfEntry(entry, lists, obstacleTo);
  return {
    ...viewEntry(entry),
    ...(isBackgroundRestricted(entry.package, lists) && { backgroundRestricted: true }),
    status,
    ...(status !== 'applied' && obstacleTo('whitelist', entry.package)),
  };
}

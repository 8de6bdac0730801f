import type { Standing } from '../decisions/words.js';
import { effectiveEntries, type Entry } from './entries.js';
import type { ReportedLists } from './reported.js';

/** All that is known of where one package stands on one device. */
export interface Listing {
  package: string;
  /** The package's entries, at every scope that governs the device. */
  entries: readonly Entry[];
  /** Null until the device has sent a list. */
  reported: ReportedLists | null;
  temporaryUntilMs: number | null;
}

export function basisOf({ reported }: Listing): 'reported' | 'wanted' {
  return reported ? 'reported' : 'wanted';
}

function permanentStandings({ package: name, entries, reported }: Listing, atMs: number): Standing[] {
  if (!reported) {
    // A package that was removed from the system tier stays on except-idle.
    return effectiveEntries(entries, atMs).map(({ tier }) => (tier === 'user' ? 'user' : 'except_idle'));
  }
  const standings: Standing[] = [];
  if (reported.user?.includes(name)) standings.push('user');
  if (reported.system?.includes(name)) standings.push('system');
  if (reported.exceptIdle?.includes(name)) standings.push('except_idle');
  return standings;
}

/** The tiers that a package is on at a time: the device's word if it has given one, otherwise what is wanted. */
export function listedStandings(listing: Listing, atMs: number): Standing[] {
  const standings = permanentStandings(listing, atMs);
  return atMs < (listing.temporaryUntilMs ?? -Infinity) ? [...standings, 'temp'] : standings;
}

/** What `PowerManager.isIgnoringBatteryOptimizations` answers. */
export function isIgnoringBatteryOptimizations(listing: Listing, atMs: number): boolean {
  return permanentStandings(listing, atMs).some((standing) => standing === 'user' || standing === 'system');
}

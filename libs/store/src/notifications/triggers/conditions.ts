// When a trigger looks at a device, and what it then does. Pure.

import type { Device, TriggerCondition } from '#contract';
import type { DeepState } from '#doze';
import type { Presence } from '#timeline';
import type { TimelineEntry } from '../../feed/index.js';
import { endsRecently, isNews, newestRow, NEWS_FOR_MS } from '../notices/messages.js';

/** A spell of deep idle runs on through its maintenance windows. */
export const SPELL_STATES: readonly (DeepState | null)[] = ['IDLE', 'IDLE_MAINTENANCE'];

export interface Terms {
  condition: TriggerCondition;
  forMs: number;
  once: boolean;
  cooldownMs: number;
  activeSince: number;
}

/**
 * Whether an entry calls for a look at its device. If so, gives the time from which a wait in deep idle counts as
 * having ended live, and otherwise null.
 */
export function watchFrom(
  { condition, activeSince }: Pick<Terms, 'condition' | 'activeSince'>,
  entry: TimelineEntry,
  storedAt: number,
): number | null {
  const row = newestRow(entry);
  const recentFrom = Math.max(activeSince, storedAt - NEWS_FOR_MS);
  const isRecent = endsRecently(entry, storedAt);
  const became = (presence: Presence): boolean => entry.presence === presence && entry.previousPresence !== presence;

  switch (condition) {
    case 'reachable':
      if (entry.presence !== 'awake' || entry.isCutOff) return null;
      return entry.wasCutOff || (became('awake') && isRecent) ? recentFrom : null;
    case 'silent':
      // An imported file's device is silent without ever having been heard lately.
      return entry.contact === 'silent' && entry.previousContact === 'recent' ? recentFrom : null;
    case 'overdue':
      return became('overdue') && entry.previousPresence !== 'stale' && isNews(entry, storedAt) ? recentFrom : null;
    case 'idle':
      if (!row || !SPELL_STATES.includes(row.deep)) return null;
      // A device can tell of its idle only in the next window. Speaking from within the spell, it is no replay.
      return row.observed && isRecent ? activeSince : recentFrom;
  }
}

/** A device as it is when its watch comes due. */
export interface Sighting {
  inScope: boolean;
  presence: Presence;
  contact: Device['contact'];
  /** The model may have it awake, but that does not show that it can be reached. */
  isCutOff: boolean;
  /** When its spell of deep idle began, if it is in one. */
  idleSince: number | null;
  notBefore: number;
  firedAt: number | null;
}

/** The time at which the trigger fires if the device stays as it is, or null if it does not. */
export function firingTime(terms: Terms, sighting: Sighting): number | null {
  const { firedAt } = sighting;
  const metAt = timeMet(terms, sighting);
  if (metAt === null || !sighting.inScope || (terms.once && firedAt !== null)) return null;
  return firedAt === null ? metAt : Math.max(metAt, firedAt + terms.cooldownMs);
}

function timeMet({ condition, forMs }: Terms, sighting: Sighting): number | null {
  const { presence, contact, isCutOff, idleSince, notBefore, firedAt } = sighting;
  if (condition === 'reachable') return presence === 'awake' && !isCutOff ? 0 : null;
  if (condition === 'overdue') return presence === 'overdue' ? 0 : null;
  if (condition === 'silent') return contact === 'silent' ? 0 : null;
  // A repair may move a spell's start, so a spell is known as one that has fired by holding the time of the firing.
  if (idleSince === null || (firedAt !== null && firedAt >= idleSince)) return null;
  return idleSince + forMs >= notBefore ? idleSince + forMs : null;
}

// What the entries of the change feed mean to the outside world. Pure.

import { toIso, type Notification, type NotificationOf, type Transition as TransitionView } from '#contract';
import type { Transition } from '#timeline';
import { bitOf, doubtsOfBits, footingOfTransition } from '#timeline/basis';
import type { FeedEntry, RepairEntry, TimelineEntry } from '../../feed/index.js';

/** A transition that is older than this when it is stored is history, not news. */
export const NEWS_FOR_MS = 5 * 60_000;
/** More transitions than this in one go are a replay, however recent. */
const MAX_NEW_TRANSITIONS = 20;
/** These have messages of their own. */
const TOLD_OTHERWISE = bitOf('silent') | bitOf('overdue');

/** Whether the entry only adds what has just happened, as opposed to a repair or an import. */
export function isNews({ removed, added }: TimelineEntry, storedAt: number): boolean {
  return (
    removed.length === 0 && added.length <= MAX_NEW_TRANSITIONS && added.every(({ at }) => at >= storedAt - NEWS_FOR_MS)
  );
}

export function newestRow({ before, added }: TimelineEntry): Transition | null {
  return added.at(-1) ?? before;
}

/** Whether the entry's newest row, and so the device's presence, comes of something that has just happened. */
export function endsRecently(entry: TimelineEntry, storedAt: number): boolean {
  return (newestRow(entry)?.at ?? 0) >= storedAt - NEWS_FOR_MS;
}

/** Whether all that the entry tells is of the past. */
export function isHistory(entry: FeedEntry, storedAt: number): boolean {
  if (entry.kind === 'repair') return true;
  return entry.kind === 'timeline' && !isNews(entry, storedAt) && !endsRecently(entry, storedAt);
}

/** A row knows only the doubts that follow from events. For a state that holds now, `doubts` has them all. */
function transitionOf(transition: Transition, doubts = transition.doubts): TransitionView {
  const { at, deep, light, mode, reason, observed } = transition;
  return { at: toIso(at), deep, light, mode, reason, observed, ...footingOfTransition({ mode, observed, doubts }) };
}

function revisionMessage(
  { deviceId, removed, added }: TimelineEntry | RepairEntry,
  current: TransitionView | null,
  storedAt: number,
  group: string | null,
): Notification {
  const from = toIso(Math.min(removed[0]?.at ?? Infinity, added[0]?.at ?? Infinity));
  const data = { deviceId, group, from, current };
  return { type: 'timeline.revised', timestamp: toIso(storedAt), data };
}

function timelineMessages(entry: TimelineEntry, storedAt: number, group: string | null): Notification[] {
  const { deviceId, before, added, presence, previousPresence, contact, previousContact, doubts } = entry;
  const timestamp = toIso(storedAt);
  const newest = newestRow(entry);
  const messages: Notification[] = [];

  // A mode that turns unknown has no doubts any more, but none of them has been settled.
  if ((doubts ^ entry.previousDoubts) & ~TOLD_OTHERWISE && presence !== 'stale') {
    const data = { deviceId, group, change: 'doubts' as const, doubts: doubtsOfBits(doubts) };
    messages.push({ type: 'device.changed', timestamp, data });
  }

  if (isNews(entry, storedAt)) {
    for (const [index, row] of added.entries()) {
      const previous = added[index - 1] ?? before;
      const view = transitionOf(row, (row.doubts ?? 0) | doubts);
      const data = { deviceId, group, ...view, previous: previous && transitionOf(previous) };
      messages.push({ type: 'device.transition', timestamp: data.at, data });
    }
  } else {
    messages.push(revisionMessage(entry, newest && transitionOf(newest, doubts), storedAt, group));
  }

  if (presence !== previousPresence) {
    const footing = footingOfTransition({ mode: 'unknown', observed: false, ...newest, doubts });
    const data = { deviceId, group, presence, previous: previousPresence, ...footing };
    messages.push({ type: 'device.presence', timestamp, data });
  }
  // That a device has been heard for the first time is told by its first transition.
  if (contact !== previousContact && (contact === 'silent' || previousContact === 'silent')) {
    messages.push({ type: 'device.contact', timestamp, data: { deviceId, group, contact, previous: previousContact } });
  }
  return messages;
}

/** Event ids count these, so an entry must give the same messages whenever it is read. `group` is the device's. */
export function messagesOf(entry: FeedEntry, storedAt: number, group: string | null): Notification[] {
  switch (entry.kind) {
    case 'timeline':
      return timelineMessages(entry, storedAt, group);
    case 'repair':
      return [revisionMessage(entry, entry.newest && transitionOf(entry.newest), storedAt, group)];
    case 'device': {
      const data = { deviceId: entry.deviceId, group, change: entry.change };
      return [{ type: 'device.changed', timestamp: toIso(storedAt), data }];
    }
    case 'whitelist': {
      const data = { deviceId: entry.deviceId, group: entry.group ?? group, ...entry.detail };
      return [{ type: 'whitelist.changed', timestamp: toIso(storedAt), data } as NotificationOf<'whitelist.changed'>];
    }
  }
}

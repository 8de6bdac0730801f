// Finds what a dump adds to a device's events. It does no I/O and reads no clock.

import { hash } from 'node:crypto';
import { endOfSleep, isMotionReason, presentMode, profileOfDump, sortedLists, type Dump } from '#android';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '#rules';
import type { DumpMark } from '#store/sync';
import { isAdminEvent, type DeviceEventBody, type TimelineEvent } from '#timeline';

/** How far apart two accounts of one change may lie. A dump does not say when exactly it was taken, and a broadcast takes its time. */
export const SLACK_MS = 5000;
/** Android keeps its last 100 changes, however old they are. */
export const MAX_HISTORY_MS = 7 * DAY_MS;
const HEARTBEAT_MS = HOUR_MS;
/** A device still runs for a moment after it has told of its shutdown. */
const SHUTTING_DOWN_MS = MINUTE_MS;

export interface DumpContext {
  api: number;
  source: string;
  silenceMs: number;
  /** The events that the device has from `SLACK_MS` before the mark on, stored or on their way. */
  known: readonly TimelineEvent[];
}

type Told = DumpMark['told'];
type Entry = NonNullable<DumpMark['lastEntry']> & { reason: string | null };

const isNear = (one: number, other: number): boolean => Math.abs(one - other) <= SLACK_MS;
const digestOf = (content: unknown): string => hash('sha256', JSON.stringify(content), 'base64url').slice(0, 16);

/** The entries that no earlier dump has shown. */
function entriesAfter(mark: DumpMark | null, entries: Entry[], at: number): Entry[] {
  const last = mark?.lastEntry;
  const marked = last ? entries.findLastIndex((entry) => entry.mode === last.mode && isNear(entry.at, last.at)) : -1;
  const from = Math.max((mark?.at ?? 0) - SLACK_MS, at - MAX_HISTORY_MS);
  return entries.slice(marked + 1).filter((entry) => entry.at > from);
}

/** Leaves out the entries that the device has reported itself. One report accounts for one entry. */
function unreported(entries: Entry[], known: readonly TimelineEvent[]): Entry[] {
  const reports = known.flatMap(({ at, body }) => (body.type === 'observed' ? { at, mode: body.mode } : []));
  return entries.filter((entry) => {
    const index = reports.findIndex(({ at, mode }) => mode === entry.mode && isNear(at, entry.at));
    if (index >= 0) reports.splice(index, 1);
    return index < 0;
  });
}

/** What the timeline is sure to have been told, once it has had this event too. */
function toldAfter(told: Told, event: TimelineEvent, source: string): Told {
  const { body } = event;
  // Another source can end a device's reporting, until the mode is told again.
  const before = isAdminEvent(event) || event.source === source ? told : { ...told, mode: undefined };
  switch (body.type) {
    case 'screen':
      return { ...before, screen: body.on };
    case 'charge':
      return { ...before, charge: body.plugged };
    case 'network':
      return { ...before, network: body.connected };
    case 'observed':
      return { ...before, mode: body.mode, endsAt: body.endsAt ?? (body.mode === told.mode ? told.endsAt : undefined) };
    case 'boot':
    case 'shutdown':
    case 'signOff':
      return { profile: told.profile, lists: told.lists };
    case 'profile':
      // A new level acts as a boot.
      return { ...before, profile: undefined, mode: body.api === undefined ? before.mode : undefined };
    case 'policy':
      // The later of a policy and a profile counts, so the device must say again what it runs with.
      return { ...before, profile: undefined };
    case 'whitelist':
    case 'packageRemoved':
      return { ...before, lists: undefined };
    default:
      return before;
  }
}

/** What the dump shows of its own moment, where that is news. It notes that in the mark. */
function presentNews(dump: Dump, { at, told, lastEntry }: DumpMark, { api, known }: DumpContext): DeviceEventBody[] {
  const news: DeviceEventBody[] = [];
  const adopt = <Subject extends keyof Told>(subject: Subject, value: Told[Subject]): boolean => {
    const differs = told[subject] !== value;
    told[subject] = value;
    return differs;
  };
  // An app can hear of the screen or the charger before Doze does, and the dump must not undo that.
  const adoptInput = (type: 'screen' | 'charge' | 'network', value: boolean | null): value is boolean =>
    value !== null && !known.some((event) => event.body.type === type && isNear(event.at, at)) && adopt(type, value);

  const profile = profileOfDump(dump);
  const showsProfile = Object.values(profile).some((value) => value !== undefined);
  if (showsProfile && adopt('profile', digestOf(profile))) news.push({ type: 'profile', ...profile });
  const { networkConnected, charging, screenOn } = dump;
  if (adoptInput('network', networkConnected)) news.push({ type: 'network', connected: networkConnected });
  if (adoptInput('charge', charging)) news.push({ type: 'charge', plugged: charging });
  if (adoptInput('screen', screenOn)) news.push({ type: 'screen', on: screenOn });

  const mode = presentMode(dump, api, lastEntry);
  const endsAt = endOfSleep(dump, mode, at);
  if (mode !== null && (adopt('mode', mode) || (endsAt !== undefined && !isNear(endsAt, told.endsAt ?? 0)))) {
    told.endsAt = endsAt;
    news.push({ type: 'observed', mode, endsAt });
  }
  if (dump.whitelist) {
    const { system, exceptIdle, user } = sortedLists(dump.whitelist);
    const lists = { type: 'whitelist', system, exceptIdle, user } as const;
    if (adopt('lists', digestOf(lists))) news.push(lists);
  }
  return news;
}

/** The events that a whole dump, taken at `at` and after the mark, adds to those known, and the mark that follows. */
export function newsOfDump(
  dump: Dump,
  at: number,
  mark: DumpMark | null,
  context: DumpContext,
): { events: TimelineEvent<DeviceEventBody>[]; mark: DumpMark } {
  const { source, silenceMs, known } = context;
  const eventOf = (body: DeviceEventBody, time = at) => ({ at: time, seq: null, source, tie: 0, body });
  const entries = dump.idlingHistory.map(({ agoMs, mode, reason }) => ({ at: at - agoMs, mode, reason }));
  const events = unreported(entriesAfter(mark, entries, at), known).flatMap(({ mode, reason, ...entry }) => {
    // Whatever its time seems to be, it happened after the dump that did not show it.
    const time = Math.min(Math.max(entry.at, (mark?.at ?? 0) + 1), at);
    const report = eventOf({ type: 'observed', mode }, time);
    return isMotionReason(reason ?? '') ? [eventOf({ type: 'motion' }, time), report] : [report];
  });

  // A policy has the server's time, which the device knows only roughly.
  const isSinceMark = (event: TimelineEvent) => event.at > (mark?.at ?? 0) - (isAdminEvent(event) ? SLACK_MS : 0);
  const passed = [...known.filter((event) => isSinceMark(event) && event.at <= at), ...events];
  let told = { ...mark?.told };
  let heardAt = mark?.heardAt ?? 0;
  let isOff = false;
  for (const event of passed.sort((one, other) => one.at - other.at)) {
    if (!isAdminEvent(event)) {
      if (event.at - heardAt >= silenceMs) told.mode = undefined;
      heardAt = event.at;
      isOff = event.body.type === 'shutdown';
    }
    told = toldAfter(told, event, source);
  }
  if (at - heardAt >= silenceMs) told.mode = undefined;

  const last = entries.at(-1);
  const next = { at, lastEntry: last ? { at: last.at, mode: last.mode } : (mark?.lastEntry ?? null), heardAt, told };
  // Any event would boot a device that is off.
  if (isOff && at - heardAt <= SHUTTING_DOWN_MS) return { events, mark: next };

  const news = presentNews(dump, next, context);
  if (news.length === 0 && at - heardAt >= Math.min(HEARTBEAT_MS, silenceMs / 2)) news.push({ type: 'heartbeat' });
  if (news.length > 0) next.heardAt = at;
  return { events: [...events, ...news.map((body) => eventOf(body))], mark: next };
}

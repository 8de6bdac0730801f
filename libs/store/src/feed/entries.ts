import { CONTACTS, type Contact, type Presence, type Revision, type Transition } from '#timeline';
import { checkVersion, memberOf, PRESENCES } from '../packing/index.js';
import { after, packTransition, since, unpackTransition, type Packed } from './transition-format.js';

/** Format 1 differs only in that it wrote reasons and presences out. */
const FORMAT_VERSION = 2;

/** A timeline grew or was repaired, or the device's presence, next window, contact or doubts changed. */
export interface TimelineEntry extends Revision {
  kind: 'timeline';
  deviceId: string;
  key: number;
  previousPresence: Presence;
  presence: Presence;
  previousWindowAt: number | null;
  windowAt: number | null;
  previousContact: Contact;
  contact: Contact;
  wasCutOff: boolean;
  isCutOff: boolean;
  /** All that speaks against the device's present state, as bits. */
  previousDoubts: number;
  doubts: number;
}

/** A step of a long repair changed a timeline's past, and left its end as it was. */
export interface RepairEntry extends Revision {
  kind: 'repair';
  deviceId: string;
  key: number;
  /** `removed` and `added` reach to the end of this instant. */
  through: number;
  newest: Transition | null;
}

/** An entry of release 0.1.0 has nothing of contact or doubts. */
export type LastState = Pick<Transition, 'mode' | 'deep' | 'light'> &
  Pick<TimelineEntry, 'presence' | 'windowAt'> &
  Partial<Pick<TimelineEntry, 'contact' | 'isCutOff' | 'doubts'>>;

/** `described`: its level, model or manufacturer changed. `placed`: its group or labels did. */
export interface DeviceEntry {
  kind: 'device';
  change: 'registered' | 'described' | 'placed' | 'deleted';
  deviceId: string;
  key: number;
  /** How a deleted device stood. */
  last?: LastState;
}

/** A whitelist changed at the fleet (no device and no group), a group or a device. */
export interface WhitelistEntry {
  kind: 'whitelist';
  deviceId: string | null;
  group: string | null;
  /** What changed, as the stream and webhooks pass it on. */
  detail: Record<string, unknown>;
}

export type FeedEntry = TimelineEntry | RepairEntry | DeviceEntry | WhitelistEntry;

/** The lowest bit is for being cut off, the next two for the contact, and the rest for doubts. */
function packContact(contact: Contact, isCutOff: boolean, doubts: number): number {
  return (doubts << 3) | (CONTACTS.indexOf(contact) << 1) | Number(isCutOff);
}

/** What an entry from before contact was kept reads as, so that it changes no count. */
const IN_TOUCH = packContact('recent', false, 0);

// Nearly all entries are of timelines, so those alone are packed.
function packTimeline(entry: TimelineEntry, origin: number) {
  const { deviceId, key, before, removed, added } = entry;
  return [
    deviceId,
    key,
    before && packTransition(before, origin),
    removed.map((transition) => packTransition(transition, origin)),
    added.map((transition) => packTransition(transition, origin)),
    PRESENCES.indexOf(entry.previousPresence),
    PRESENCES.indexOf(entry.presence),
    since(origin, entry.previousWindowAt),
    since(origin, entry.windowAt),
    packContact(entry.previousContact, entry.wasCutOff, entry.previousDoubts) as number | undefined,
    packContact(entry.contact, entry.isCutOff, entry.doubts) as number | undefined,
  ] as const;
}

function presenceOf(stored: number | Presence): Presence {
  return typeof stored === 'number' ? memberOf(PRESENCES, stored) : stored;
}

function unpackTimeline(packed: Packed<typeof packTimeline>, origin: number): TimelineEntry {
  const { 9: was = IN_TOUCH, 10: is = IN_TOUCH } = packed;
  return {
    kind: 'timeline',
    deviceId: packed[0],
    key: packed[1],
    before: packed[2] && unpackTransition(packed[2], origin),
    removed: packed[3].map((transition) => unpackTransition(transition, origin)),
    added: packed[4].map((transition) => unpackTransition(transition, origin)),
    previousPresence: presenceOf(packed[5]),
    presence: presenceOf(packed[6]),
    previousWindowAt: after(origin, packed[7]),
    windowAt: after(origin, packed[8]),
    previousContact: memberOf(CONTACTS, (was >> 1) & 3),
    contact: memberOf(CONTACTS, (is >> 1) & 3),
    wasCutOff: was % 2 === 1,
    isCutOff: is % 2 === 1,
    previousDoubts: was >> 3,
    doubts: is >> 3,
  };
}

/** `origin` is the time from which the entry's times are counted. */
export function encodeEntry(entry: FeedEntry, origin: number): string {
  return JSON.stringify(entry.kind === 'timeline' ? packTimeline(entry, origin) : entry);
}

export function joinEntries(encoded: readonly string[], origin: number): string {
  return `[${FORMAT_VERSION},${origin},[${encoded.join()}]]`;
}

export function decodeEntries(payload: string): FeedEntry[] {
  const [version, origin, entries] = JSON.parse(payload) as [
    number,
    number,
    (Packed<typeof packTimeline> | Exclude<FeedEntry, TimelineEntry>)[],
  ];
  if (version !== 1) checkVersion('A change in the feed', version, FORMAT_VERSION);
  return entries.map((entry) => ('kind' in entry ? entry : unpackTimeline(entry, origin)));
}

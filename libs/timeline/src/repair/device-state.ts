import type { Decisive } from '../basis/clock.js';
import type { TimelineEvent } from '../events/event.js';
import { emptyCheckpoint, type Checkpoint, type Transition } from '../fold/checkpoint.js';
import type { Presence } from '../outlook/outlook.js';

export interface Arrival extends TimelineEvent {
  receivedAt: number;
}

export interface Recorded {
  transition: Transition;
  recordedAt: number;
}

/** Events and transitions, each in their order. */
export interface Records {
  events: readonly Arrival[];
  transitions: readonly Recorded[];
}

/** A stretch of a log and of its timeline. The newest, which still grows, is the tail. */
export interface Segment extends Records {
  /** The checkpoint before its first event. Null at the very start, and once its events are pruned. */
  start: Checkpoint | null;
}

export interface SealedSegment extends Segment {
  /** The time of its newest event. The next segment has only later ones. */
  until: number;
}

/** What must be known of the tail to add to it without reading it. */
export interface TailSize {
  /** Its events are later than this. */
  after: number;
  /** The time of its first event. */
  openedAt: number | null;
  events: number;
  transitions: number;
  /** Counted by the store. */
  bytes: number;
}

/** How far a repair in steps has come. What is stored after `at` is as it was before the repair began. */
export interface Seam {
  at: number;
  /** The newest transition that is stored meanwhile. */
  newest: Transition | null;
}

/** Events that arrived with a date that cannot be right, and what the device has yet to tell again. */
export interface Misdated {
  since: number;
  /** These four are of the last of them. */
  receivedAt: number;
  source: string | null;
  seq: number | null;
  datedAt: number;
  awaits: readonly Decisive[];
}

/** What the store remembers of one timeline, so that most updates need read nothing else. */
export interface DeviceState {
  checkpoint: Checkpoint;
  /** The stored transitions that come after the checkpoint's own. */
  forecast: readonly Recorded[];
  /** Transitions are stored up to this time. */
  recordedThrough: number;
  presence: Presence;
  /** The nominal time of the next window, while the device is dozing. */
  windowAt: number | null;
  /** When the stored state next goes out of date. Null too while it waits for a repair. */
  nextDueAt: number | null;
  /** At least as many as the events that were ever stored. */
  eventCount: number;
  tail: TailSize;
  /** An event up to this time can no longer be taken, since the log has been pruned to here. */
  horizonAt: number | null;
  seam: Seam | null;
  misdated?: Misdated;
  /** When an event was last rejected, until one that is accepted overtakes it. */
  rejectedAt?: number;
}

export function emptyDeviceState(): DeviceState {
  return {
    checkpoint: emptyCheckpoint(),
    forecast: [],
    recordedThrough: 0,
    presence: 'stale',
    windowAt: null,
    nextDueAt: null,
    eventCount: 0,
    tail: { after: -1, openedAt: null, events: 0, transitions: 0, bytes: 0 },
    horizonAt: null,
    seam: null,
  };
}

export function tailSizeOf({ start, events, transitions }: Segment): TailSize {
  const openedAt = events[0]?.at ?? null;
  return { after: start?.newestAt ?? -1, openedAt, events: events.length, transitions: transitions.length, bytes: 0 };
}

/** The newest transition that is stored. */
export function newestTransition({ seam, forecast, checkpoint }: DeviceState): Transition | null {
  return seam ? seam.newest : (forecast.at(-1)?.transition ?? checkpoint.transition);
}

/** A timeline from its first changed transition on, as it was and as it is. */
export interface Revision {
  /** The last transition that stays. */
  before: Transition | null;
  removed: Transition[];
  added: Transition[];
}

/** All that the store must write to bring a timeline up to date. */
export interface Update {
  deviceState: DeviceState;
  revision: Revision;
  /** The arrivals that are stored by this update, without duplicates. */
  newEvents: readonly Arrival[];
  /** Each replaces the stored segment that has the same `until`, if there is one. */
  sealed: readonly SealedSegment[];
  /** A whole segment replaces the tail. Mere records are added to its end. */
  tail: Segment | Records;
  /** How many transitions were made on the way, new or not. */
  made: number;
}

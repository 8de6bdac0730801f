// The common case: events that come after all that is stored, or none. It needs no reading.

import { isAdminEvent, type TimelineEvent } from '../events/event.js';
import { orderEvents } from '../events/order.js';
import type { Transition } from '../fold/checkpoint.js';
import { foldEvents, forecast } from '../fold/fold.js';
import { startRun, type Run } from '../fold/run.js';
import { presenceOutlookOf } from '../outlook/outlook.js';
import type { Arrival, DeviceState, Recorded, Revision, TailSize, Update } from './device-state.js';
import { revise, stamp } from './revision.js';

/** A late event costs a replay of about half this many events more than it is late by. */
export const EVENTS_PER_SEGMENT = 64;
const TRANSITIONS_PER_SEGMENT = 160;
const BYTES_PER_SEGMENT = 1500;
/** Retention drops whole segments, so an event may stay this much longer than its period. */
const SEGMENT_SPAN_MS = 3 * 86_400_000;

export interface Moment {
  now: number;
  silenceMs: number;
  /** For a device whose profile names none. An admin's event needs none, since it says nothing of contact. */
  heartbeatMs?: number;
}

export interface Terms extends Moment {
  /** What new transitions are stamped with. */
  recordedAt: number;
  /** An update that makes more throws `TooManyTransitions`. */
  maxTransitions: number;
}

/** The update cannot be made from the state alone: `repair` needs the segments that reach to this time or beyond. */
export interface NeedsHistory {
  from: number;
}

/** Whether a tail is to be sealed before an event at `nextAt`. */
export function isFull({ openedAt, events, transitions, bytes }: TailSize, nextAt: number): boolean {
  if (openedAt === null) return false;
  const isLarge = events >= EVENTS_PER_SEGMENT || transitions >= TRANSITIONS_PER_SEGMENT || bytes >= BYTES_PER_SEGMENT;
  return isLarge || nextAt - openedAt > SEGMENT_SPAN_MS;
}

/** The time from which `events`, in order, change what is stored. Null if they only follow it. */
export function lateFrom({ checkpoint, tail, horizonAt, seam }: DeviceState, events: readonly TimelineEvent[]) {
  if (seam) return seam.at + 1;
  const { status, firstProfileAt, newestAt, newestSeq } = checkpoint;
  const [first] = events;
  if (!first || newestAt === null) return null;

  // The earliest profile governs from the very start.
  const profile = events.find(({ body }) => body.type === 'profile');
  if (profile && status !== 'unstarted' && profile.at <= (firstProfileAt ?? Infinity)) return (horizonAt ?? -1) + 1;

  if (first.at !== newestAt) return first.at < newestAt ? first.at : null;
  const follows = !isAdminEvent(first) && newestSeq !== null && (first.seq ?? -1) > newestSeq && newestAt > tail.after;
  return follows ? null : first.at;
}

/** Brings a timeline up to `now` with `arrived`, which may be empty, if that can be done without its history. */
export function extend(state: DeviceState, arrived: readonly Arrival[], terms: Terms): Update | NeedsHistory {
  const events = orderEvents(arrived);
  const from = lateFrom(state, events);
  if (from !== null) return { from };

  const { tail } = state;
  const last = events.at(-1);
  const openedAt = tail.openedAt ?? events[0]?.at ?? null;
  const { after, bytes } = tail;
  const size = { after, openedAt, events: tail.events + events.length - 1, transitions: tail.transitions, bytes };
  if (last && isFull(size, last.at)) return { from: after + 1 };

  const run = startRun(state.checkpoint, terms.silenceMs, terms.maxTransitions);
  foldEvents(run, events);
  size.events++;
  size.transitions += run.transitions.length;
  const { deviceState, revision, transitions } = conclude(
    state,
    run,
    state.checkpoint.transition,
    state.forecast,
    terms,
  );
  deviceState.tail = size;
  deviceState.eventCount += events.length;
  const made = transitions.length + deviceState.forecast.length;
  return { deviceState, revision, newEvents: events, sealed: [], tail: { events, transitions }, made };
}

/**
 * Ends a run that has reached the newest event, by forecasting up to now. `stored` is what has followed `before` until
 * now. Gives the run's own transitions with their stamps.
 */
export function conclude(
  state: DeviceState,
  run: Run,
  before: Transition | null,
  stored: readonly Recorded[],
  { now, silenceMs, recordedAt, maxTransitions }: Terms,
): { deviceState: DeviceState; revision: Revision; transitions: Recorded[] } {
  const checkpoint = run.state;
  // Servers' clocks differ a little, and a transition once stored must not be taken back by one that lags.
  const present = forecast(checkpoint, Math.max(now, state.recordedThrough), silenceMs, maxTransitions);
  const { presence, changesAt, windowAt } = presenceOutlookOf(checkpoint, present);
  const current = run.transitions.concat(present.transitions);
  const transitions = stamp(stored, current, recordedAt);
  const deviceState = {
    checkpoint,
    forecast: transitions.splice(run.transitions.length),
    recordedThrough: present.state.machine.now,
    presence,
    windowAt,
    nextDueAt: changesAt,
    eventCount: state.eventCount,
    tail: state.tail,
    horizonAt: state.horizonAt,
    seam: null,
    misdated: state.misdated,
    rejectedAt: state.rejectedAt,
  };
  return { deviceState, revision: revise(before, stored, current), transitions };
}

/** Leaves a timeline as it is, while `count` events, or else its alarm, wait for a repair. */
export function defer(state: DeviceState, count: number): Update {
  // They are counted at once, since admin events take their `seq` from the count.
  const eventCount = state.eventCount + count;
  const deviceState = { ...state, eventCount, nextDueAt: count > 0 ? state.nextDueAt : null };
  const revision = { before: state.checkpoint.transition, removed: [], added: [] };
  return { deviceState, revision, newEvents: [], sealed: [], tail: { events: [], transitions: [] }, made: 0 };
}

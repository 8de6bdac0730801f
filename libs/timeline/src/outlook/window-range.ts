import { growDeepIdle, type Device } from '#doze';
import type { Checkpoint, Stay } from '../fold/checkpoint.js';
import { deviceOf, namedConstantsOf } from '../fold/setup.js';
import { deepEarliness, lateness, lightFlex } from './drift.js';

/** The time that a device takes to act on a timer and write it down. */
const SLACK_MS = 2000;
/** How much later than its limit a window may close. */
const ENTRY_SLACK_MS = 60_000;
/** Android 15's published `idle_to` is 15 minutes, but shipped devices have been seen to keep the hour. */
const SHIPPED_IDLE_MS_ON_API_35 = 3_600_000;
/** Play services has been seen to cut the five minutes that API 24 to 27 wait for light idle to this. */
const PLAY_LIGHT_WAIT_MS = 180_000;
/** Every ladder has reached its cap long before this. */
const MAX_RUNGS = 64;

export interface WindowRange {
  at: number;
  earliest: number;
  latest: number;
}

type TimedStay = Stay & { lengthMs: number };

/** The range of the window that ends the current stay of `state`. `opensAt` is its nominal time. */
export function rangeOfWindow(state: Checkpoint, stay: TimedStay, opensAt: number): WindowRange {
  const device = deviceOf(state.setup);
  const { at, earliest, latest } =
    stay.mode === 'deep' ? deepRange(state, device, stay, opensAt) : lightRange(device, stay, opensAt);

  // An entry that was only predicted lies anywhere from the start of the window before to well past its limit.
  const enteredFrom = stay.observed
    ? stay.since
    : (stay.afterWindowAt ?? stay.since - firstEntryEarliness(state, device, stay));
  const enteredBy = stay.observed ? stay.since : Math.max(stay.since, enteredFrom + entryLateness(device, stay));
  return {
    at,
    earliest: Math.min(at, Math.max(enteredFrom, earliest - (stay.since - enteredFrom))),
    latest: Math.max(at, latest + (enteredBy - stay.since)),
  };
}

function lightRange(device: Device, { since, lengthMs, rung }: TimedStay, opensAt: number): WindowRange {
  const idleEndsAt = since + lengthMs;
  const waitMs = opensAt - idleEndsAt;
  const waitLateMs = waitMs > 0 ? lateness(device, waitMs, lightFlex(device, rung + 1)) : 0;
  const lateMs = lateness(device, lengthMs, lightFlex(device, rung)) + waitLateMs;
  return { at: opensAt, earliest: idleEndsAt - SLACK_MS, latest: opensAt + lateMs + SLACK_MS };
}

function deepRange(state: Checkpoint, device: Device, stay: TimedStay, opensAt: number): WindowRange {
  const { learnedIdleMs, setup } = state;
  const differs = learnedIdleMs !== null && learnedIdleMs !== device.constants.idle_to;
  const at = differs && state.reporting ? stay.since + rungOfLadder(device, learnedIdleMs, stay.rung) : opensAt;

  const unsure = device.api === 35 && learnedIdleMs === null && namedConstantsOf(setup).idle_to === undefined;
  const endsBy = unsure ? Math.max(at, stay.since + rungOfLadder(device, SHIPPED_IDLE_MS_ON_API_35, stay.rung)) : at;
  const earlyMs = deepEarliness(device, at - stay.since) + (device.api < 31 ? SLACK_MS : 0);
  return { at, earliest: at - earlyMs, latest: endsBy + SLACK_MS };
}

function rungOfLadder({ traits, constants }: Device, firstMs: number, rung: number): number {
  const ladder = { ...constants, idle_to: firstMs };
  let lengthMs = firstMs;
  for (let step = 0; step < Math.min(rung, MAX_RUNGS); step++) lengthMs = growDeepIdle(lengthMs, traits, ladder);
  return lengthMs;
}

function firstEntryEarliness({ setup }: Checkpoint, { api, constants }: Device, { mode }: Stay): number {
  const unsure = mode === 'light' && api <= 27 && namedConstantsOf(setup).light_after_inactive_to === undefined;
  return unsure ? Math.max(constants.light_after_inactive_to - PLAY_LIGHT_WAIT_MS, 0) : 0;
}

function entryLateness(device: Device, { mode, afterWindowAt }: Stay): number {
  const { constants } = device;
  if (afterWindowAt !== null) {
    return (
      ENTRY_SLACK_MS + (mode === 'deep' ? constants.max_idle_pending_to : constants.light_idle_maintenance_max_budget)
    );
  }
  const waits =
    mode === 'deep'
      ? [constants.inactive_to, constants.idle_after_inactive_to, constants.locating_to]
      : [constants.light_after_inactive_to];
  return waits.reduce((totalMs, waitMs) => totalMs + lateness(device, waitMs), 0);
}

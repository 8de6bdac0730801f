// Whether a device is still in touch. This goes by the server's clock, and is no part of the timeline.

import { isDeviceEvent, isImported } from '../events/event.js';
import type { Checkpoint } from '../fold/checkpoint.js';
import { forecast } from '../fold/fold.js';
import { startRun } from '../fold/run.js';
import { deviceOf } from '../fold/setup.js';
import type { Arrival } from '../repair/device-state.js';
import type { Moment } from '../repair/extend.js';
import { nextWindowOf } from './next-window.js';
import { awaitedWindowOf, transitionsAhead } from './outlook.js';

export const CONTACTS = ['never', 'recent', 'silent'] as const;
export type Contact = (typeof CONTACTS)[number];

export const DEFAULT_HEARTBEAT_MS = 4 * 3_600_000;
/** More transitions than lie between any state and the end of its second window. */
const TRANSITIONS_TO_TWO_WINDOWS = 40;

export interface Hearing {
  heardAt: number | null;
  /** When the device turns silent. It is worked out once the heartbeat is due, and stands until the device is heard. */
  silentAt: number | null;
}

export interface ContactState extends Hearing {
  contact: Contact;
  /** Its mode does not tell when it can be reached. See `isCutOff`. */
  isCutOff: boolean;
}

/** The latest time at which these events show their device to have been there. A file shows that only for its own time. */
export function heardAtOf(arrivals: readonly Arrival[]): number | null {
  let heardAt: number | null = null;
  for (const arrival of arrivals) {
    if (!isDeviceEvent(arrival)) continue;
    const { at, source, receivedAt } = arrival;
    heardAt = Math.max(heardAt ?? 0, isImported(source) ? Math.min(at, receivedAt) : receivedAt);
  }
  return heardAt;
}

export function heartbeatMsOf({ setup }: Checkpoint, { heartbeatMs = DEFAULT_HEARTBEAT_MS }: Moment): number {
  return setup.profile.heartbeatMs ?? heartbeatMs;
}

/**
 * Whether a device is silent or offline, or may be asleep although a command that only the model has run says otherwise.
 * Such a command does not matter while the device reports its mode, or is kept awake by its screen or its charger.
 */
export function isCutOff({ machine, guesses, reporting, darkSince }: Checkpoint, contact: Contact): boolean {
  if (contact === 'silent' || !machine.online) return true;
  return (
    !!guesses && !reporting && (darkSince !== null || machine.forced || guesses.some(({ wasForced }) => wasForced))
  );
}

/** How a device stands at `moment`, and when that has to be looked at again. */
export function contactOf(
  checkpoint: Checkpoint,
  { heardAt, silentAt: known }: Hearing,
  moment: Moment,
): ContactState & { changesAt: number | null } {
  const isOut = isCutOff(checkpoint, 'recent');
  if (heardAt === null) return { heardAt, silentAt: null, contact: 'never', isCutOff: isOut, changesAt: null };
  const dueAt = heardAt + heartbeatMsOf(checkpoint, moment);
  if (moment.now < dueAt) return { heardAt, silentAt: null, contact: 'recent', isCutOff: isOut, changesAt: dueAt };

  const silentAt = known !== null && known >= dueAt ? known : missedChanceAt(checkpoint, dueAt, moment.silenceMs);
  return moment.now < silentAt
    ? { heardAt, silentAt, contact: 'recent', isCutOff: isOut, changesAt: silentAt }
    : { heardAt, silentAt, contact: 'silent', isCutOff: true, changesAt: null };
}

/** When a device has let pass its first chance to speak from `dueAt` on. One that is asleep or off has no chance. */
function missedChanceAt(checkpoint: Checkpoint, dueAt: number, silenceMs: number): number {
  const { state } = forecast(checkpoint, dueAt, silenceMs);
  // A command that only the model has run may hide a sleep of any length.
  if (state.guesses && state.darkSince !== null) return dueAt + deviceOf(state.setup).constants.max_idle_to;
  let previous = state.transition?.mode;
  if (previous !== 'light' && previous !== 'deep' && previous !== 'off') return dueAt;

  const window = state.reporting ? awaitedWindowOf(checkpoint) : nextWindowOf(state);
  const passedAt = Math.max(dueAt, (window?.latest ?? Infinity) + 1);
  let closedWindows = 0;
  for (const { at, mode } of transitionsAhead(startRun(state, silenceMs), TRANSITIONS_TO_TWO_WINDOWS, passedAt)) {
    if (previous === 'maintenance' && mode !== previous) closedWindows++;
    // However far the device's windows have drifted from the model's, one of them lies between two of those.
    if (mode === 'none' || mode === 'unknown' || closedWindows === 2) return at;
    previous = mode;
  }
  return Math.min(passedAt, Math.max(dueAt, (state.lastEventAt ?? dueAt) + silenceMs));
}

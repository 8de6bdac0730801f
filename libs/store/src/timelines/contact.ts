import {
  contactOf,
  isAdminEvent,
  isCutOff,
  type Arrival,
  type ContactState,
  type DeviceState,
  type Moment,
  type Update,
} from '#timeline';
import type { StoredState } from './locks.js';

interface Occasion {
  state: StoredState;
  previous: DeviceState;
  arrivals: readonly Arrival[];
  heardAt: number | null;
  update: Update;
}

/** A device's contact after an update, and when it has to be looked at again. */
export function contactAfter(
  { state, previous, arrivals, heardAt, update }: Occasion,
  moment: Moment,
): ContactState & { changesAt: number | null } {
  const { checkpoint } = update.deviceState;
  if (heardAt !== null && heardAt > (state.heardAt ?? -1))
    return contactOf(checkpoint, { heardAt, silentAt: null }, moment);
  if (arrivals.length === 0 || !arrivals.every(isAdminEvent)) return contactOf(checkpoint, state, moment);

  // An admin's event says nothing of contact, which is left to the alarm that is set.
  const { contact, silentAt, nextDueAt } = state;
  const kept = { heardAt: state.heardAt, contact, isCutOff: isCutOff(checkpoint, contact) };
  const isSettled = contact === 'silent' || state.heardAt === null;
  // The time was worked out for a model that rested on a command, so it is looked at anew.
  if (!isSettled && silentAt !== null && previous.checkpoint.guesses && !checkpoint.guesses)
    return { ...kept, silentAt: null, changesAt: moment.now };
  return { ...kept, silentAt, changesAt: isSettled ? null : nextDueAt };
}

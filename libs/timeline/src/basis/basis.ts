// What a state rests on, and what speaks against it. Every answer, page and message that shows a state takes it from here.

import type { DoubtCode } from '#rules';
import type { Checkpoint, Transition } from '../fold/checkpoint.js';
import type { Contact } from '../outlook/contact.js';
import type { DeviceState } from '../repair/device-state.js';
import type { ClockFault } from './clock.js';
import { bitOf, codesOf, doubtBitsOf } from './doubts.js';

type Basis = 'confirmed' | 'predicted' | 'unknown';

export interface Doubt {
  code: DoubtCode;
  message: string;
}

export interface Footing<Kind = Doubt> {
  basis: Basis;
  doubts: Kind[];
}

export type DatedDoubt = Doubt & { since: number };

const MESSAGES: Record<DoubtCode, string> = {
  'command-unconfirmed': 'The state rests on a command that the device has not confirmed.',
  'clock-wrong': "The device's clock has been wrong, so some of its events apply at the wrong time.",
  'clock-stuck': "The device's clock seems stuck: event after event bears the same time.",
  'shared-id': 'Two devices seem to share this id, or its clock was set back: two series of events take turns.',
  silent: 'The device should have been heard from by now, so anything may have happened to it.',
  overdue: 'The device has missed its window, so it is lost or does not run the timings that are assumed.',
  'events-rejected': 'What the device has sent since was rejected, so its state may have changed.',
};

/** One bad event among good ones is rejected about when they are dated, and does not put them out of date. */
const SENT_TOGETHER_MS = 60_000;

export function doubtsOfBits(bits: number | undefined): Doubt[] {
  return codesOf(bits).map((code) => ({ code, message: MESSAGES[code] }));
}

function basisOf(mode: Transition['mode'], isTold: boolean, doubts: readonly Doubt[]): Basis {
  if (mode === 'unknown') return 'unknown';
  return (isTold || mode === 'off') && doubts.length === 0 ? 'confirmed' : 'predicted';
}

/** As things stood when the transition was made. */
export function footingOfTransition(transition: Pick<Transition, 'mode' | 'observed' | 'doubts'>): Footing {
  const { mode, observed, doubts: bits } = transition;
  const doubts = mode === 'unknown' ? [] : doubtsOfBits(bits);
  return { basis: basisOf(mode, observed, doubts), doubts };
}

/** The time of a rejection, unless an event that was accepted has overtaken it. */
export function standingRejection(rejectedAt: number | undefined, { lastEventAt }: Checkpoint): number | undefined {
  return (rejectedAt ?? 0) > (lastEventAt ?? 0) + SENT_TOGETHER_MS ? rejectedAt : undefined;
}

/** A reporting device's acknowledgements wait in its checkpoint until it speaks again. */
function areGuessesAcknowledged({ guesses, unconfirmed }: Checkpoint): boolean {
  return !!guesses?.every(({ id }) => unconfirmed.some(({ body }) => body.type === 'commandAck' && body.id === id));
}

/** The doubts of `footingOf`, as bits to be stored. It takes no forecast, since it is asked after every event. */
export function presentDoubtBitsOf(state: DeviceState, contact: Contact): number {
  const { checkpoint, misdated, rejectedAt, presence } = state;
  if (presence === 'stale') return 0;
  let bits = doubtBitsOf(checkpoint);
  if (areGuessesAcknowledged(checkpoint)) bits &= ~bitOf('command-unconfirmed');
  if (misdated && !checkpoint.clock?.fault) bits |= bitOf('clock-wrong');
  if (contact === 'silent') bits |= bitOf('silent');
  if (presence === 'overdue') bits |= bitOf('overdue');
  if (standingRejection(rejectedAt, checkpoint)) bits |= bitOf('events-rejected');
  return bits;
}

/** What a device with a wrong clock did, to follow "it". */
export function describeMisdating(datedAt: number): string {
  const date = `${new Date(datedAt).toISOString().slice(0, 16).replace('T', ' ')} UTC`;
  return `dated some events ${date}, before others that it had sent earlier`;
}

function describeFault({ code, datedAt }: Pick<ClockFault, 'code' | 'datedAt'>): string {
  return datedAt === undefined
    ? MESSAGES[code]
    : `The device's clock has been wrong: it ${describeMisdating(datedAt)}.`;
}

function clockDoubts({ clock }: Checkpoint, misdated: DeviceState['misdated']): DatedDoubt[] {
  const fault = clock?.fault ?? (misdated && { code: 'clock-wrong' as const, ...misdated });
  return fault ? [{ code: fault.code, since: fault.since, message: describeFault(fault) }] : [];
}

function commandDoubts({ guesses = [] }: Checkpoint): DatedDoubt[] {
  const [first] = guesses;
  if (!first) return [];
  const names = [...new Set(guesses.map(({ name }) => name))];
  const commands = `${names.length > 1 ? 'commands' : 'command'} ${names.join(', ')}`;
  const message = `The state rests on the ${commands}, which the device has not confirmed.`;
  return [{ code: 'command-unconfirmed', since: first.at, message }];
}

/** Since when a device has been silent or overdue, if it is. */
export type Absences = Partial<Record<'silent' | 'overdue', number | null>>;

/** `present` is the device's state advanced to now. */
export function footingOf(
  present: Checkpoint,
  { misdated, rejectedAt }: DeviceState,
  absences: Absences = {},
): Footing<DatedDoubt> {
  const { transition, reporting, modeSince, lastEventAt } = present;
  if (!transition || transition.mode === 'unknown') return { basis: 'unknown', doubts: [] };
  const doubts = [...commandDoubts(present), ...clockDoubts(present, misdated)];
  for (const code of ['silent', 'overdue'] as const) {
    const since = absences[code] ?? null;
    if (since !== null) doubts.push({ code, since, message: MESSAGES[code] });
  }
  const since = standingRejection(rejectedAt, present);
  if (since) doubts.push({ code: 'events-rejected', since, message: MESSAGES['events-rejected'] });
  // The forecast may have left the reported mode and come back to it.
  const isTold = transition.observed || (reporting?.mode === transition.mode && modeSince <= (lastEventAt ?? 0));
  return { basis: basisOf(transition.mode, isTold, doubts), doubts };
}

import { DOUBT_CODES, type DoubtCode } from '#rules';
import type { Checkpoint } from '../fold/checkpoint.js';

export function bitOf(code: DoubtCode): number {
  return 1 << DOUBT_CODES.indexOf(code);
}

/** The doubts that follow from a device's events, as a transition stores them. */
export function doubtBitsOf({ status, guesses, clock }: Checkpoint): number {
  if (status !== 'running' && status !== 'off') return 0;
  return (guesses ? bitOf('command-unconfirmed') : 0) | (clock?.fault ? bitOf(clock.fault.code) : 0);
}

export function codesOf(bits = 0): DoubtCode[] {
  return DOUBT_CODES.filter((code) => bits & bitOf(code));
}

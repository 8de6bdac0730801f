// A device's state as people read it, with what it rests on.

import { wordFor } from './words.js';

interface Reach {
  contact: 'never' | 'recent' | 'silent';
  presence: 'awake' | 'dozing' | 'overdue' | 'off' | 'stale';
  doubts: readonly { code: string }[];
  nextWindow: object | null;
  reachableAt: string | null;
}

const UNCONFIRMED = 'its state rests on an unconfirmed command';

function whyUnreachable({ contact, presence, doubts, nextWindow }: Reach): string {
  if (contact === 'never') return 'it has never been heard';
  if (contact === 'silent') return 'it is silent';
  if (presence === 'off') return 'it is switched off';
  if (presence === 'overdue') return 'it has missed its window';
  if (presence === 'stale') return 'its mode is unknown';
  if (doubts.some(({ code }) => code === 'command-unconfirmed')) return UNCONFIRMED;
  return presence === 'dozing' && !nextWindow ? 'it has no window ahead' : 'it said that it is offline';
}

/** When a device can be reached, as people read it. There is a reason if it has no `reachableAt`. */
export function reachInWords(device: Reach): { answer: string; reason: string | null } {
  if (device.reachableAt === null) {
    const reason = whyUnreachable(device);
    return { answer: reason === UNCONFIRMED ? 'not known' : 'no', reason };
  }
  const when = device.presence === 'awake' ? 'now' : 'in its next window';
  return { answer: device.doubts.length > 0 ? `perhaps ${when}` : when, reason: null };
}

interface Footing {
  basis: string;
  doubts: readonly unknown[];
}

/** What a state rests on, as people read it. A doubt outweighs the basis. */
export function basisInWords({ basis, doubts }: Footing): string {
  if (doubts.length > 0) return 'in doubt';
  return basis === 'unknown' ? 'not known' : basis;
}

/** A mode with what it rests on, such as `deep idle (predicted)`. An unknown mode says that by itself. */
export function stateInWords(state: Footing & { mode: string }): string {
  const mode = wordFor('mode', state.mode);
  return state.basis === 'unknown' ? mode : `${mode} (${basisInWords(state)})`;
}

/** A presence, such as `awake (in doubt)`. Being overdue says that by itself. */
export function presenceInWords({ presence, doubts = [] }: { presence: string } & Partial<Footing>): string {
  return doubts.length > 0 && presence !== 'overdue' ? `${presence} (in doubt)` : presence;
}

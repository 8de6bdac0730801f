import { DEEP_STATES, LIGHT_STATES, MODES } from '#doze';
import type { Row } from '#timeline';

/** What a `pack…` function gives, and so what its `unpack…` takes. */
export type Packed<Pack extends (value: never) => unknown> = ReturnType<Pack>;

/** A word is stored as its place in its list, so a list may only grow at its end. */
export function decodeWord<Word>(words: readonly Word[], index: number): Word {
  const word = words[index];
  if (word === undefined)
    throw new Error(`Stored state has the unknown code ${index}, not one of ${words.join(', ')}.`);
  return word;
}

export function checkVersion(what: string, found: unknown, known: number): void {
  if (found !== known) throw new Error(`${what} has format ${String(found)}, and this release reads format ${known}.`);
}

export function packRow({ at, tie, deep, light, mode, reason, observed, descentMs }: Row) {
  const deepCode = deep ? DEEP_STATES.indexOf(deep) : -1;
  const lightCode = light ? LIGHT_STATES.indexOf(light) : -1;
  return [at, tie, deepCode, lightCode, MODES.indexOf(mode), reason, Number(observed), descentMs] as const;
}

export function unpackRow(packed: Packed<typeof packRow>): Row {
  return {
    at: packed[0],
    tie: packed[1],
    deep: packed[2] < 0 ? null : decodeWord(DEEP_STATES, packed[2]),
    light: packed[3] < 0 ? null : decodeWord(LIGHT_STATES, packed[3]),
    mode: decodeWord(MODES, packed[4]),
    reason: packed[5],
    observed: packed[6] === 1,
    descentMs: packed[7],
  };
}

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';

const folder = join(import.meta.dirname, '../fixtures');

/** Recorded from Android's own controller under a virtual clock: a file for each level, a scenario on each line. */
export function allTraces() {
  return readdirSync(folder)
    .filter((name) => name.endsWith('.jsonl.gz'))
    .flatMap((name) =>
      String(gunzipSync(readFileSync(join(folder, name))))
        .trim()
        .split('\n'),
    )
    .map((line) => JSON.parse(line));
}

export const isRandom = ({ name }) => name.startsWith('random-');

/** Each of these shows one rule at one level. */
export const namedTraces = () => allTraces().filter((trace) => !isRandom(trace));

export const asTraceRows = (transitions) => transitions.map(({ t, deep, light }) => ({ t, deep, light }));

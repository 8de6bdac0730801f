import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The scenarios of every `api-NN.jsonl` in a folder. */
export function readTraces(folder) {
  return readdirSync(folder)
    .filter((name) => name.endsWith('.jsonl'))
    .flatMap((name) => readFileSync(join(folder, name), 'utf8').trim().split('\n'))
    .map((line) => JSON.parse(line));
}

/** Recorded from Android's own controller under a virtual clock. Each shows one rule at one level. */
export const namedTraces = () => readTraces(join(__dirname, '../fixtures'));

export const asTraceRows = (transitions) => transitions.map(({ t, deep, light }) => ({ t, deep, light }));

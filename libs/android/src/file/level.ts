import { CONSTANT_KEYS, constantExists, defaultOf, NEWEST_API, OLDEST_API } from '#doze';
import type { Contents } from './contents.js';

/** The first match counts. Samsung gave all its Android 8.0 and 8.1 builds two ids that follow no rule. */
const LEVELS_BY_BUILD_ID: [RegExp, number][] = [
  [/^R16NW/, 26],
  [/^M1AJQ/, 27],
  [/^M[A-Z\d]{2}\d\d[A-Z]/, 23],
  [/^N[RB]D\d\d[A-Z]/, 24],
  [/^N[A-Z\d]{2}\d\d[A-Z]/, 25],
  [/^OP[RD]\d\./, 26],
  [/^O\w{3}\.\d{6}/, 27],
  [/^P\w{3}\.\d{6}/, 28],
  [/^Q\w{3}\.\d{6}/, 29],
  [/^R\w{3}\.\d{6}/, 30],
  [/^S(?:P2|D2|Q3)A\./, 32],
  [/^S\w{3}\.\d{6}/, 31],
  [/^T\w{3}\.\d{6}/, 33],
  [/^(?:U\w{3}|A[PD][12]A)\.\d{6}/, 34],
  [/^(?:A\w{3}|B[PD]1A)\.\d{6}/, 35],
  [/^B\w{3}\.\d{6}/, 36],
];

/** Only API 23 writes idle as a flag, has one switch for Doze, and gives every step the same reason. */
function hasOldestFormat({ history, dump, log }: Contents): boolean {
  if (history?.idleIsFlag) return true;
  if (dump?.deep && dump.deepEnabled !== null && dump.lightEnabled === null && dump.light === null) return true;
  return log?.events.some(({ signal }) => signal.type === 'deep' && signal.reason === 'step') ?? false;
}

/** The API level that a file states, or shows by its build id or its format. */
export function levelOf(contents: Contents): number | null {
  const { properties, history } = contents;
  if (properties.api !== undefined) return properties.api;
  if (hasOldestFormat(contents)) return OLDEST_API;
  const buildId = properties.fingerprint?.split('/')[3] ?? history?.buildId ?? '';
  return LEVELS_BY_BUILD_ID.find(([pattern]) => pattern.test(buildId))?.[1] ?? null;
}

/** The level whose keys, and then whose defaults, are nearest to those of a dump. Of equals, the newest. */
export function nearestLevel(constants: Readonly<Record<string, number | boolean>>): number {
  const distanceOf = (api: number): number =>
    CONSTANT_KEYS.reduce((distance, key) => {
      if (constantExists(key, api) !== key in constants) return distance + CONSTANT_KEYS.length;
      return distance + Number(key in constants && constants[key] !== defaultOf(key, { api }));
    }, 0);
  const levels = Array.from({ length: NEWEST_API - OLDEST_API + 1 }, (_, index) => NEWEST_API - index);
  return levels.reduce((best, api) => (distanceOf(api) < distanceOf(best) ? api : best));
}

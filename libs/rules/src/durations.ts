import { parseIsoDuration } from '#doze';

export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

const UNITS_MS = { d: DAY_MS, h: HOUR_MS, m: MINUTE_MS, s: 1000, ms: 1 } as const;
const UNITS = Object.values(UNITS_MS);

const AMOUNT = String.raw`(\d+(?:\.\d+)?)`;
const WITH_UNITS = new RegExp(
  `^(?=.)${Object.keys(UNITS_MS)
    .map((unit) => `(?:${AMOUNT} ?${unit} ?)?`)
    .join('')}$`,
  'i',
);

export const DURATION_FORMS = 'whole milliseconds, or a length such as 90s, 30m, 1h30m or PT30M';

function parseUnsigned(text: string): number | undefined {
  if (/^\d+$/.test(text)) return Number(text);
  const amounts = WITH_UNITS.exec(text)?.slice(1);
  if (!amounts) return parseIsoDuration(text);
  return Math.round(UNITS.reduce((sum, unitMs, index) => sum + Number(amounts[index] ?? 0) * unitMs, 0));
}

/** Reads `1800000`, `30m`, `1h30m`, `PT30M`, or `+1h0m0s0ms` as a dump prints it. Undefined for anything else. */
export function parseDuration(text: string): number | undefined {
  const lengthMs = parseUnsigned(text.trim().replace(/^[+-]/, ''));
  if (lengthMs === undefined) return undefined;
  return text.trim().startsWith('-') ? 0 - lengthMs : lengthMs;
}

/** Exact, and in a form that `parseDuration` reads back: `1h30m`. */
export function formatDuration(lengthMs: number): string {
  let restMs = Math.abs(lengthMs);
  let text = '';
  for (const [unit, unitMs] of Object.entries(UNITS_MS)) {
    if (restMs >= unitMs) text += `${Math.floor(restMs / unitMs)}${unit}`;
    restMs %= unitMs;
  }
  return `${lengthMs < 0 ? '-' : ''}${text || '0s'}`;
}

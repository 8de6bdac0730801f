export const DAY_MS = 24 * 3_600_000;

const DURATION = /^([+-])(?:(\d{1,12})d)?(?:(\d{1,9})h)?(?:(\d{1,9})m)?(?:(\d{1,9})s)?(\d{1,9})ms$/;

/** Reads a duration as Android prints it: `0`, `+1h0m0s0ms`, `-55m14s765ms`, `+1h02m03s004ms`. */
export function parseDuration(text: string): number | null {
  if (text === '0') return 0;
  const match = DURATION.exec(text);
  if (!match) return null;
  const [days = 0, hours = 0, minutes = 0, seconds = 0, ms = 0] = match.slice(2).map((part) => Number(part ?? 0));
  const total = (((days * 24 + hours) * 60 + minutes) * 60 + seconds) * 1000 + ms;
  return match[1] === '-' ? 0 - total : total;
}

const UNITS = [
  { unit: 'day', unitMs: 86_400_000, fromMs: 2 * 86_400_000 },
  { unit: 'hour', unitMs: 3_600_000, fromMs: 2 * 3_600_000 },
  { unit: 'minute', unitMs: 60_000, fromMs: 2 * 60_000 },
] as const;
const MAX_LISTED = 5;

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}

/** A length of time as one would say it: `45 seconds`, `60.6 minutes`. */
export function about(lengthMs: number): string {
  const { unit, unitMs } = UNITS.find(({ fromMs }) => lengthMs >= fromMs) ?? { unit: 'second', unitMs: 1000 };
  return count(Math.round((lengthMs / unitMs) * 10) / 10, unit);
}

export function listed(names: readonly string[]): string {
  const rest = names.length - MAX_LISTED;
  return names.slice(0, MAX_LISTED).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}

/** What can speak against a state. A code is stored as the bit of its place, so the list may only grow at its end. */
export const DOUBT_CODES = [
  'command-unconfirmed',
  'clock-wrong',
  'clock-stuck',
  'shared-id',
  'silent',
  'overdue',
  'events-rejected',
] as const;
export type DoubtCode = (typeof DOUBT_CODES)[number];

/** What devices can be filtered by: having any doubt, having none, or having a certain one. */
export const DOUBT_FILTERS = ['any', 'none', ...DOUBT_CODES] as const;
export type DoubtFilter = (typeof DOUBT_FILTERS)[number];

export function matchesDoubt(codes: readonly DoubtCode[], filter: DoubtFilter): boolean {
  if (filter === 'any') return codes.length > 0;
  return filter === 'none' ? codes.length === 0 : codes.includes(filter);
}

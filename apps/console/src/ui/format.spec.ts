import { DAY_MS, HOUR_MS, MINUTE_MS } from '#rules';
import { formatLength, formatRelative } from './format.js';

describe('a length', () => {
  it.each([
    [0, '0 s'],
    [250, '250 ms'],
    [59_999, '59 s'],
    [90_000, '1 min 30 s'],
    [HOUR_MS + 30_000, '1 h'],
    [2 * HOUR_MS + 5 * MINUTE_MS + 9000, '2 h 5 min'],
    [1200 * DAY_MS + HOUR_MS, '1,200 d 1 h'],
  ])('of %d ms is %s', (lengthMs, text) => expect(formatLength(lengthMs)).toBe(text));
});

describe('a time', () => {
  it.each([
    [-2000, 'now'],
    [-47_000, '45 s ago'],
    [12 * MINUTE_MS + 40_000, 'in 12 min'],
    [-(40 * DAY_MS + 3 * HOUR_MS), '40 d ago'],
  ])('%d ms from now is %s', (offsetMs, text) => expect(formatRelative(offsetMs, 0)).toBe(text));
});

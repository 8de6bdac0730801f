import { restMs, retryInMs } from './retries.js';

const DELAYS_MS = [1000, 60_000];
const failure = (retryAfter) => ({ attempt: { at: '2026-03-01T22:10:00.000Z', status: 503, error: 'no' }, retryAfter });

it('follows the schedule, up to a tenth later, and then gives up', () => {
  expect([1, 2, 3].map((tries) => retryInMs(failure(), tries, DELAYS_MS, 0))).toEqual([1000, 60_000, null]);
  expect(retryInMs(failure(), 1, DELAYS_MS, 1)).toBe(1100);
});

it('does not retry a success', () => {
  expect(retryInMs({ attempt: { status: 200, error: null } }, 1, DELAYS_MS, 0)).toBeNull();
});

it.each([
  ['30', 30_000],
  ['Sun, 01 Mar 2026 22:12:00 GMT', 120_000],
  ['99999999', 3_600_000],
  ['0', 1000],
  ['later', 1000],
])('takes Retry-After: %s as %i ms', (header, waitMs) => {
  expect(retryInMs(failure(header), 1, DELAYS_MS, 0)).toBe(waitMs);
});

it('leaves a failing receiver alone for longer and longer, up to a limit', () => {
  expect([0, 1, 2, 5000].map(restMs)).toEqual([0, 100, 200, 10_000]);
});

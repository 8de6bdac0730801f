import fc from 'fast-check';
import { formatDuration, parseDuration } from './durations.js';

describe('durations', () => {
  it.each([
    ['1800000', 1_800_000],
    ['30m', 1_800_000],
    [' 1h 30m ', 5_400_000],
    ['1.5h', 5_400_000],
    ['250ms', 250],
    ['+1h0m0s0ms', 3_600_000],
    ['PT30M', 1_800_000],
    ['p1dt0.5s', 86_400_500],
    ['-5s', -5000],
  ])('reads %j', (text, lengthMs) => expect(parseDuration(text)).toBe(lengthMs));

  it.each(['', 'm', '1.5', '30 minutes', '1e3', 'P', 'PT', 'P1M', '5s1m'])('refuses %j', (text) => {
    expect(parseDuration(text)).toBeUndefined();
  });

  it('reads back what it writes', () => {
    const roundTrip = (lengthMs) => parseDuration(formatDuration(lengthMs)) === lengthMs;
    fc.assert(fc.property(fc.integer({ min: 0, max: 2 ** 45 }), roundTrip), { seed: 1 });
  });
});

import { parseDuration, parseTime } from './parsers.js';
import { formatDuration, formatTime } from './time.js';

describe('durations', () => {
  it.each([
    ['90s', 90_000, '1m 30s'],
    ['1.5h', 5_400_000, '1h 30m'],
    ['2d 5min', 173_100_000, '2d'],
    ['250ms', 250, '250ms'],
    ['0s', 0, '0s'],
  ])('reads %s', (text, durationMs, shown) => {
    expect(parseDuration(text)).toBe(durationMs);
    expect(formatDuration(durationMs)).toBe(shown);
  });

  it.each(['', '90', '5 months', '-1h'])('refuses "%s"', (text) => {
    expect(() => parseDuration(text)).toThrow('must be a duration');
  });
});

describe('times', () => {
  it('are local unless they have a zone', () => {
    expect(formatTime(parseTime('2026-03-01'))).toBe('2026-03-01 00:00:00');
    expect(formatTime(parseTime('2026-03-01 22:10'))).toBe('2026-03-01 22:10:00');
    expect(parseTime('2026-03-01T22:10+02:00')).toBe('2026-03-01T20:10:00.000Z');
  });

  it('may be an age', () => {
    jest.spyOn(Date, 'now').mockReturnValueOnce(Date.UTC(2026, 2, 1, 12));
    expect(parseTime('6h')).toBe('2026-03-01T06:00:00.000Z');
  });

  it.each(['2026-02-30', '01/02/2026', 'soon'])('cannot be "%s"', (text) => {
    expect(() => parseTime(text)).toThrow('must be a time');
  });
});

import { bucketsOf, periodOf } from './periods.js';

function minutesOf(from, to, interval, tz) {
  const { edges } = bucketsOf({ from: Date.parse(from), to: Date.parse(to) }, interval, tz);
  return edges.slice(1).map((edge, index) => (edge - edges[index]) / 60_000);
}

describe('buckets', () => {
  it.each([
    ['hours at half past UTC', '2026-03-01T00:00Z', '2026-03-01T02:00Z', 'hour', 'Asia/Kolkata', [30, 60, 30]],
    [
      'the hour that comes twice',
      '2026-10-25T01:00+02:00',
      '2026-10-25T03:00+01:00',
      'hour',
      'Europe/Oslo',
      [60, 60, 60],
    ],
    ['a day of 25 hours', '2026-10-24T00:00+02:00', '2026-10-26T00:00+01:00', 'day', 'Europe/Oslo', [1440, 1500]],
    [
      'a day without a midnight',
      '2026-09-05T00:00-04:00',
      '2026-09-08T00:00-03:00',
      'day',
      'America/Santiago',
      [1440, 1380, 1440],
    ],
    [
      'clocks that go back half an hour',
      '2026-04-05T00:00+11:00',
      '2026-04-05T03:00+10:30',
      'hour',
      'Australia/Lord_Howe',
      [60, 90, 60],
    ],
    [
      'the first hours of 1970 in the west',
      '1970-01-01T00:00Z',
      '1970-01-01T02:00Z',
      'hour',
      'America/St_Johns',
      [30, 60, 30],
    ],
  ])('follow %s', (_, from, to, interval, tz, minutes) => {
    expect(minutesOf(from, to, interval, tz)).toEqual(minutes);
  });
});

describe('a period', () => {
  it('ends now at the latest, and is empty if all of it is in the future', () => {
    expect(periodOf({ from: 50, to: 200 }, 100)).toEqual({ from: 50, to: 100 });
    expect(periodOf({ from: 150, to: 200 }, 100)).toEqual({ from: 100, to: 100 });
  });
});

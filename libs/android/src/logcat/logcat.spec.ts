import { Calendar } from '../recording/index.js';
import { fixtures, read, told } from '../testing/index.js';
import { LogFollower } from './follower.js';
import { recordLog } from './recording.js';

async function record(text, options = {}) {
  const calendar = new Calendar({ defaultZone: 'UTC', nowMs: Date.UTC(2025, 5, 1), ...options });
  return { ...recordLog((await read(text)).log, calendar, null), assumed: calendar.assumed };
}

const iso = (atMs) => new Date(atMs).toISOString();
const logOf = (...records) => records.map(([time, message]) => `${time}.000  1500  1620 I ${message}\n`).join('');

describe('logcat', () => {
  it.each([
    ['threadtime', '03-14 01:02:03.456  1500  1620 I device_idle: [5,s:alarm]'],
    ['uid', '03-14 01:02:03.456  root  1500  1620 I device_idle: [5,s:alarm]'],
    ['time', '03-14 01:02:03.456 I/device_idle( 1500): [5,s:alarm]'],
    ['time with uid', '03-14 01:02:03.456 I/device_idle( 1000: 1500): [5,s:alarm]'],
    ['year, zone and nsec', '2025-03-14 02:02:03.456789012 +0100  1500  1620 I device_idle: [5,s:alarm]'],
    ['epoch', '         1741914123.456  1500  1620 I device_idle: [5,s:alarm]'],
    ['long', '[ 03-14 01:02:03.456  1500: 1620 I/device_idle ]\n[5,s:alarm]'],
    ['Android Studio', '2025-03-14 01:02:03.456  1500-1620  device_idle  system_server  I  [5,s:alarm]'],
    ['older Android Studio', '2025-03-14 01:02:03.456 1500-1620/? I/device_idle: [5,s:alarm]'],
    ['grep -n', 'logs/events.txt:17:03-14 01:02:03.456  1500  1620 I device_idle: [5,s:alarm]'],
  ])('reads the format %s', async (_format, line) => {
    const { facts } = await record(`${line}\n`);
    expect(facts).toEqual([{ type: 'observed', mode: 'deep', atMs: Date.parse('2025-03-14T01:02:03.456Z') }]);
  });

  it('gives inputs and reports from the events buffer', async () => {
    const recording = await record(fixtures.events);
    expect(told(recording)).toEqual([
      '22:00:00 charge false',
      '22:01:00 screen false',
      '22:01:00 observed none',
      '22:05:00 observed light',
      '22:10:00 observed maintenance',
      '22:10:05 observed light',
      '23:02:00 observed deep',
      '23:30:00 motion',
      '23:30:00 observed none',
      '23:31:00 screen true',
    ]);
    expect(recording.totals).toEqual({
      deepIdleEntries: 1,
      deepIdleMs: 1_680_000,
      lightIdleEntries: 2,
      lightIdleMs: 3_415_000,
    });
    expect(recording.assumed).toEqual({ year: 2025, zone: 'UTC' });
  });

  it('sorts a paste, drops its repeats, and infers only the steps that no line names', async () => {
    expect(told(await record(fixtures.debugLines))).toEqual([
      '22:01:00 screen false',
      '22:01:15 observed light',
      '22:02:00 observed maintenance',
    ]);
  });

  it('counts a capture once when it was appended to itself', async () => {
    expect(await record(fixtures.events + fixtures.events)).toEqual(await record(fixtures.events));
  });

  it('puts December before January', async () => {
    const text = logOf(['12-31 23:30:00', 'device_idle: [5,s:alarm]'], ['01-01 00:30:00', 'device_idle: [6,s:alarm]']);
    const { facts } = await record(text, { year: 2021 });
    expect(facts.map(({ atMs }) => iso(atMs))).toEqual(['2020-12-31T23:30:00.000Z', '2021-01-01T00:30:00.000Z']);
  });

  it('keeps the lengths of what came before the clock went back', async () => {
    const text = logOf(
      ['03-14 10:00:00', 'device_idle: [5,s:alarm]'],
      ['03-14 11:00:00', 'device_idle: [6,s:alarm]'],
      ['03-14 08:00:00', 'device_idle: [5,s:early]'],
      ['03-14 08:30:00', 'device_idle: [0,screen]'],
    );
    expect(await record(text)).toMatchObject({
      totals: { deepIdleEntries: 2, deepIdleMs: 90 * 60_000 },
      warnings: [expect.stringContaining('jumped once')],
    });
  });

  it.each([
    [26, [{ type: 'motion' }, { type: 'observed', mode: 'none' }]],
    [34, [{ type: 'motion' }]],
  ])('knows whether motion lifts light idle on API %d', (api, facts) => {
    const follower = new LogFollower({ api, deep: 'IDLE_PENDING', mode: 'light' });
    expect(follower.follow({ type: 'deep', state: 'ACTIVE', reason: 'motion' })).toEqual(facts);
  });
});

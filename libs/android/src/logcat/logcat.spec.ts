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
    ['descriptive', '03-14 01:02:03.456  1500  1620 I device_idle: [state=5,reason=s:alarm]'],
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

  it('does not take the end of summer time for a clock that jumped', async () => {
    const text = logOf(
      ['10-27 01:30:00', 'device_idle: [5,s:alarm]'],
      ['10-27 02:50:00', 'device_idle: [6,s:alarm]'],
      ['10-27 02:10:00', 'device_idle: [5,s:early]'],
      ['10-27 03:30:00', 'device_idle: [0,screen]'],
    );
    const recording = await record(text, { zone: 'Europe/Oslo', year: 2024 });
    expect(told(recording).map((line) => line.slice(0, 5))).toEqual(['23:30', '00:50', '01:10', '02:30']);
    expect(recording.warnings).toEqual([]);
  });

  it('sorts a paste across New Year', async () => {
    const text = logOf(
      ['Line 9: 01-01 00:30:00', 'device_idle: [6,s:alarm]'],
      ['Line 2: 12-31 23:30:00', 'device_idle: [5,s:alarm]'],
    );
    expect((await record(text)).totals.deepIdleMs).toBe(3_600_000);
  });

  it('lets idle run to a last record that lies in the next year', async () => {
    const text = logOf(['12-31 23:30:00', 'device_idle: [5,s:alarm]'], ['01-01 00:30:00', 'am_pss: [1,2]']);
    expect((await record(text)).totals.deepIdleMs).toBe(3_600_000);
  });

  it('keeps its dates when a reboot at its end loses the clock', async () => {
    const text = logOf(
      ['2025-01-10 10:00:00', 'device_idle: [5,s:alarm]'],
      ['2025-01-10 11:00:00', 'device_idle: [0,screen]'],
      ['1970-01-01 00:00:09', 'boot_progress_start: 9000'],
    );
    expect(told(await record(text), 0).slice(1)).toEqual([
      '2025-01-10T11:00:00 observed none',
      '2025-01-10T11:00:00 boot',
    ]);
  });

  it('measures a log whose times count from boot, and says that its dates are made up', async () => {
    const text = logOf(['   100', 'device_idle: [5,s:alarm]'], ['  3700', 'device_idle: [6,s:alarm]']);
    expect(await record(text)).toMatchObject({
      totals: { deepIdleMs: 3_600_000 },
      warnings: [expect.stringContaining('made up')],
    });
  });

  it.each(['I/device_idle( 1500): [5,s:alarm]', 'I/device_idle: [5,s:alarm]', 'I( 1500) [5,s:alarm]  (device_idle)'])(
    'reads %s, which has no time',
    async (line) => {
      const { log } = await read(`${line}\n`);
      expect(log.events).toEqual([{ stamp: null, signal: { type: 'deep', state: 'IDLE', reason: 's:alarm' } }]);
    },
  );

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

import { Calendar } from '../recording/index.js';
import { fixtures, read, told } from '../testing/index.js';
import { recordHistory } from './recording.js';

const NOW = Date.UTC(2025, 5, 1);

async function record(text, zone = 'UTC') {
  return recordHistory((await read(text)).history, new Calendar({ zone, defaultZone: 'UTC', nowMs: NOW }), null);
}

const historyOf = (...lines) => `Battery History (1% used):\n${lines.join('\n')}\n`;

describe('Battery History', () => {
  it('gives inputs and reports, and tells a window from the end of Doze', async () => {
    const recording = await record(fixtures.history);
    expect(told(recording)).toEqual([
      '22:00:00 screen true',
      '22:00:00 charge false',
      '22:00:00 observed none',
      '22:00:00 network true',
      '22:01:00 screen false',
      '22:05:00 observed light',
      '22:10:00 observed maintenance',
      '22:10:05 observed light',
      '23:02:00 observed deep',
      '23:30:00 motion',
      '23:30:00 observed none',
      '23:34:00 observed light',
      '23:36:00 charge true',
      '23:36:00 observed none',
    ]);
    expect(recording.totals).toEqual({
      deepIdleEntries: 1,
      deepIdleMs: 1_680_000,
      lightIdleEntries: 3,
      lightIdleMs: 3_535_010,
    });
  });

  it('says the same as text and as checkin', async () => {
    expect(await record(fixtures.checkin)).toEqual(await record(fixtures.history));
  });

  it('reads local times in the zone given', async () => {
    expect(told(await record(fixtures.history, 'Asia/Kolkata'))[0]).toBe('16:30:00 screen true');
  });

  it('follows Format 2 across New Year', async () => {
    const recording = await record(fixtures.format2);
    expect(told(recording, 0)).toContain('2025-01-01T00:02:00 observed deep');
    expect(recording.totals).toMatchObject({ lightIdleMs: 420_000, deepIdleMs: 1_680_000 });
  });

  it('reads Format 2 with its column of flags, whatever digit that starts with', async () => {
    const text = historyOf(
      '03-14 01:00:00.000 090 80010004 device_idle=full',
      '03-14 02:00:00.000 090 04010004 +screen',
    );
    expect((await record(text)).totals.deepIdleMs).toBe(3_600_000);
  });

  it.each([
    [
      'a first clock that comes late',
      ['03-14 01:00:00.000', '03-14 01:40:00.000 TIME: 2024-03-14-01-40-00', '03-14 02:00:00.000'],
    ],
    ['the end of February', ['02-28 23:30:00.000', '03-01 00:30:00.000']],
    ['New Year', ['12-31 23:30:00.000', '01-01 00:30:00.000']],
    [
      'a clock that goes back',
      [
        '03-14 05:00:00.000',
        '03-14 05:30:00.000 090 +running',
        '03-14 01:00:00.000 090 -running',
        '03-14 01:30:00.000',
      ],
    ],
  ])('keeps the hour of a Format 2 history that opens without a year, across %s', async (_case, lines) => {
    const text = historyOf(`${lines[0]} 090 device_idle=full`, ...lines.slice(1, -1), `${lines.at(-1)} 090 +screen`);
    const { totals, facts, endMs } = await record(text);
    expect([totals.deepIdleMs, endMs - facts[0].atMs]).toEqual([3_600_000, 3_600_000]);
    expect(endMs).toBeLessThan(NOW);
  });

  it('on API 23, takes neither an empty reason nor a package for an exit', async () => {
    const text = historyOf(
      '0 (9) RESET:TIME: 2016-01-01-00-00-00',
      '0 (2) 090 plug=none',
      '+1h00m00s000ms (2) 090 +device_idle active=1000:""',
      '+2h00m00s000ms (2) 090 -device_idle active=1000:""',
      '+2h01m00s000ms (2) 090 active=0:"com.example.mail"',
      '+2h02m00s000ms (2) 090 active=1000:"screen"',
    );
    expect(told(await record(text)).slice(3)).toEqual([
      '01:00:00 observed deep',
      '02:00:00 observed maintenance',
      '02:02:00 observed none',
    ]);
  });

  it('reads only the first of two captures in one file', async () => {
    const recording = await record(fixtures.history + fixtures.history);
    expect(recording.totals.deepIdleEntries).toBe(1);
    expect(recording.warnings).toEqual([expect.stringContaining('more than one history')]);
  });
});

describe("a history's clock", () => {
  const across = (firstClock, ...middle) =>
    record(
      historyOf(
        `0 (9) RESET:TIME: ${firstClock}`,
        '0 (2) 090 plug=none device_idle=full',
        ...middle.map((command) => `+1h00m00s000ms (9) ${command}`),
        '+1h10m00s000ms (2) 090 +screen',
      ),
    );
  const period = ({ facts, endMs }) => [facts[0].atMs, endMs].map((at) => new Date(at).toISOString().slice(0, 19));

  it.each([
    ['starts in 1970', '1970-01-01-00-00-30'],
    ['jumps back', '2025-03-14-15-00-00'],
    ['jumps ahead', '2024-01-01-00-00-00'],
    ['starts in the future', '2037-01-01-00-00-00'],
  ])('is counted back from the later clock when it %s', async (_case, firstClock) => {
    const recording = await across(firstClock, 'TIME: 2025-03-14-12-00-00');
    expect(period(recording)).toEqual(['2025-03-14T11:00:00', '2025-03-14T12:10:00']);
    expect(recording.totals.deepIdleMs).toBe(70 * 60_000);
    expect(recording.warnings).toEqual([expect.stringContaining('jumped once')]);
  });

  it('lets time pass while the device is off, and clears idle at the boot', async () => {
    const recording = await across('2025-03-14-06-00-00', 'SHUTDOWN', 'START', 'TIME: 2025-03-14-12-00-00');
    expect(told(recording).slice(3, 6)).toEqual(['07:00:00 shutdown', '12:00:00 boot', '12:00:00 observed none']);
    expect(recording).toMatchObject({ totals: { deepIdleMs: 3_600_000 }, warnings: [] });
  });

  it('carries on from the earlier clock when a boot loses it', async () => {
    const recording = await across('2025-03-14-06-00-00', 'START', 'TIME: 1970-01-01-00-00-09');
    expect(period(recording)).toEqual(['2025-03-14T06:00:00', '2025-03-14T07:10:00']);
  });

  it('is replaced, with a warning, when it was never set', async () => {
    const recording = await across('1970-01-01-00-00-30');
    expect(period(recording)).toEqual(['2024-12-31T22:50:00', '2025-01-01T00:00:00']);
    expect(recording.warnings).toEqual([expect.stringContaining('never set')]);
  });
});

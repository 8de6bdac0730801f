import { UnreadableFile } from '#android';
import { bugreport, fixtures, read, zipOf } from '#android/testing';
import { explanation, telemetry } from '#contract';
import fc from 'fast-check';
import { gzipSync } from 'node:zlib';
import { eventsOf } from './events.js';
import { explain } from './explain.js';
import { interpret } from './interpret.js';

const SURROUNDINGS = { nowMs: Date.UTC(2025, 5, 1), takenMs: Date.UTC(2025, 5, 1), zone: 'America/Lima' };
const explained = async (text, options = {}) => explain(await read(text), options, SURROUNDINGS);
const evidenceOf = async (text, options?) =>
  (await explained(text, options)).findings.find(({ code }) => code === 'constants-ignored')?.evidence;

describe('explain', () => {
  it('says what it assumed, and leaves null what the file does not say', async () => {
    const result = await explained(fixtures.events);
    expect(result).toMatchObject({
      api: null,
      assumed: { api: 34, year: 2025, zone: 'America/Lima', at: null },
      from: '2025-03-15T03:00:00.000Z',
      constants: null,
      whitelist: null,
    });
    expect(result.warnings.join(' ')).toMatch(/34 is assumed.*2025 is assumed.*America\/Lima is assumed/);
  });

  it('assumes nothing of a bugreport, and takes its totals from the battery history', async () => {
    expect(await explained(fixtures.bugreport)).toMatchObject({
      api: 34,
      model: 'Slate 8',
      assumed: { api: null, year: null, zone: null, at: null },
      from: '2025-03-14T21:00:00.000Z',
      recorded: { deepIdleEntries: 1, lightIdleEntries: 3 },
      whitelist: { user: ['com.example.mail'] },
    });
  });

  it('infers the level from a build id, unless one is given', async () => {
    expect((await explained(fixtures.checkin)).api).toBe(34);
    expect(await explained(fixtures.checkin, { api: 30 })).toMatchObject({
      api: 30,
      warnings: [expect.stringContaining('shows API 34')],
    });
  });

  it.each(['whitelist', 'constants', 'sysconfig'])('has no record or prediction for %s', async (name) => {
    expect(await explained(fixtures[name])).toMatchObject({
      api: null,
      recorded: null,
      predicted: null,
      agreement: null,
      findings: [],
    });
  });

  it('does not take days without a change for silence', async () => {
    const { timelines } = await explained(fixtures.history.replace('+1h40m00s', '+5d01h40m00s'));
    expect(timelines.recorded.at(-1)).toMatchObject({ mode: 'none', to: '2025-03-20T04:40:00.000Z' });
    expect(timelines.predicted.map(({ mode }) => mode)).not.toContain('unknown');
  });

  it('does not give up on a long record as if its constants flapped', async () => {
    const cycles = 76_000;
    const text = `9,h,0:RESET:TIME:1600000000000\n9,h,0,Bp=n\n${'9,h,1000,+S\n9,h,1000,-S\n'.repeat(cycles)}`;
    const { timelines, to } = await explained(text);
    expect([timelines.recorded.at(-1).to, timelines.predicted.at(-1).to]).toEqual([to, to]);
  });

  it('predicts nothing where the screen is not on record', async () => {
    expect(await explained(fixtures.dump)).toMatchObject({
      recorded: { deepIdleMs: 3_600_000 },
      predicted: null,
      agreement: null,
    });
  });

  it('says why a log without times gives no timeline', async () => {
    const result = await explained('I/device_idle( 1500): [5,s:alarm]\n');
    expect(result).toMatchObject({ kind: 'logcat', recorded: null, warnings: [expect.stringContaining('no times')] });
  });

  it('finds constants that a device would ignore', async () => {
    const put = 'settings put global device_idle_constants idle_to=60000000';
    expect(await evidenceOf(put, { api: 30 })).toBeUndefined();
    expect(await evidenceOf(put, { api: 33 })).toContain('does not read it');
    expect(await evidenceOf(fixtures.commands, { api: 29 })).toContain('does not read device_config');
    expect(await evidenceOf('idle_to=1h,inactive_to=5')).toContain('cannot read the value of idle_to');
    expect(await evidenceOf('idle_to=60000000,,')).toContain('discards all of it');
    const settings = '_id:7 name:device_idle_constants pkg:com.android.shell value:inactive_to=60000\n';
    expect(await evidenceOf(bugreport({ settings }))).toContain('inactive_to is set to 60000 but is 1800000');
  });

  it('tries other constants on the same inputs', async () => {
    const { predicted, whatIf } = await explained(fixtures.history, { constants: 'inactive_to=10m' });
    expect(whatIf.predicted.deepIdleMs - predicted.deepIdleMs).toBe(20 * 60_000);
    expect(whatIf.proposed.ms.deep - whatIf.current.ms.deep).toBe(20 * 60_000);
  });

  it.each([
    [fixtures.history, { tz: 'Mars/Olympus' }, /not a time zone/],
    [fixtures.history, { constants: 'inactiv_to=1' }, /inactiv_to/],
    [fixtures.dump, { constants: 'inactive_to=1' }, /records the screen/],
    [fixtures.bugreport.replace('[34]', '[22]'), {}, /Doze came with API 23/],
  ])('refuses what it cannot do, case %#', async (text, options, message) => {
    await expect(explained(text, options)).rejects.toThrow(message);
  });
});

describe('a damaged file', () => {
  const SPLICES = [
    '',
    '\n',
    '\0',
    '"',
    '-',
    '9'.repeat(14),
    '9'.repeat(400),
    'START\n',
    '999999999999d',
    '<',
    '=',
    ',',
    ' '.repeat(5000),
    '\xff\xfe',
  ];
  const place = fc.nat({ max: 100_000 });
  const mutation = fc.oneof(
    fc.record({ place, length: fc.nat({ max: 12 }), text: fc.constantFrom(...SPLICES) }),
    fc.record({ place, length: fc.constant(1), text: fc.constantFrom(...'0123456789') }),
    fc.record({ place, length: fc.nat({ max: 3 }), text: fc.string({ unit: 'binary-ascii', maxLength: 6 }) }),
    fc.record({ place, length: fc.nat({ max: 3000 }), copyFrom: place }),
  );

  function mutate(bytes, { place, length, text, copyFrom }) {
    const at = place % (bytes.length + 1);
    const insert =
      text === undefined ? bytes.subarray(copyFrom % (bytes.length + 1)).subarray(0, 200) : Buffer.from(text, 'latin1');
    return Buffer.concat([bytes.subarray(0, at), insert, bytes.subarray(at + length)]);
  }

  const originals = [
    ...Object.entries(fixtures).map(([name, text]) => [name, () => Buffer.from(text)]),
    ['gzip', () => gzipSync(fixtures.bugreport)],
    ['zip', () => zipOf({ 'bugreport-slate.txt': fixtures.bugreport, 'main_entry.txt': 'bugreport-slate.txt' })],
  ];

  it.each(originals)('made from %s gives a valid result and valid events, or a clear error', async (_name, load) => {
    const original = await load();
    const property = fc.asyncProperty(fc.array(mutation, { minLength: 1, maxLength: 5 }), async (mutations) => {
      try {
        const contents = await read(mutations.reduce(mutate, original));
        explanation.parse(explain(contents, {}, SURROUNDINGS));
        for (const event of eventsOf(interpret(contents, {}, SURROUNDINGS)))
          telemetry.parse({ ...event, deviceId: 'slate' });
      } catch (error) {
        if (!(error instanceof UnreadableFile)) throw error;
      }
    });
    await fc.assert(property, { seed: 20_150_105, numRuns: Number(process.env.DOZEFLEET_FUZZ_RUNS ?? 50) });
  });
});

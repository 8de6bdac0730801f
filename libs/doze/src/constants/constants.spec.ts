import { scale } from '../arithmetic.js';
import { resolveConstants } from './defaults.js';
import { formatConstants, parseConstants } from './syntax.js';

describe("Android's constants string", () => {
  it.each([
    ['', {}],
    ['idle_to=5,', { idle_to: 5 }],
    [' idle_to \t= 5 \n', { idle_to: 5 }],
    ['idle_to=5 0', {}],
    ['IDLE_TO=5,vendor_key=1', {}],
    ['idle_to=5,idle_to=x', {}],
    ['idle_to=x,idle_to=6', { idle_to: 6 }],
    ['idle_to=5=6,inactive_to=0', { inactive_to: 0 }],
    ['idle_to=+5,inactive_to=-5', { idle_to: 5, inactive_to: -5 }],
    ['idle_to=1.5,inactive_to=1e3,sensing_to=5m,locating_to=', {}],
    ['idle_to=9223372036854775808', {}],
    ['idle_to=2592000000', { idle_to: 2_592_000_000 }],
    [
      'idle_factor=.5,idle_pending_factor=2f,location_accuracy=1e1',
      { idle_factor: 0.5, idle_pending_factor: 2, location_accuracy: 10 },
    ],
    [
      'idle_factor=0x1.8p1,idle_pending_factor=NaN,location_accuracy=Infinity',
      { idle_factor: 3, idle_pending_factor: NaN, location_accuracy: Infinity },
    ],
    ['wait_for_unlock=TRUE', { wait_for_unlock: true }],
    ['wait_for_unlock=1', { wait_for_unlock: false }],
    ['light_pre_idle_to=5', {}],
  ])('reads %j', (text, values) => {
    expect(parseConstants(text, 34)).toMatchObject({ discarded: false });
    expect(parseConstants(text, 34).values).toEqual(values);
  });

  it.each([',idle_to=5', 'idle_to=5,,inactive_to=1', 'idle_to=5, ', 'idle_to=5,oops'])(
    'is discarded whole for %j',
    (text) => {
      expect(parseConstants(text, 34)).toEqual({ values: {}, discarded: true, unknown: [], invalid: [] });
    },
  );

  it.each([
    ['PT30M', 1_800_000],
    ['P1DT2H', 93_600_000],
    ['pt0.5s', 500],
    ['PT1H-30M', 1_800_000],
    ['PT1.123456789S', 1123],
    ['P1W', undefined],
    ['PT1.5H', undefined],
    ['-PT1H', undefined],
    ['PT', undefined],
  ])('takes %s as ISO-8601 on API 28 to 30 only', (text, durationMs) => {
    const read = (api) => parseConstants(`idle_to=${text}`, api).values.idle_to;
    expect([27, 28, 30, 31].map(read)).toEqual([undefined, durationMs, durationMs, undefined]);
  });

  it('names the keys that it could not use', () => {
    expect(parseConstants({ idle_to: 'soon', skip_sensing: true }, 34)).toMatchObject({
      invalid: ['idle_to'],
      unknown: ['skip_sensing'],
    });
  });

  it('is written in one order', () => {
    expect(formatConstants({ inactive_to: 1, idle_factor: 1.5 })).toBe('idle_factor=1.5,inactive_to=1');
  });
});

describe('defaults', () => {
  it.each([
    [{ api: 23, smallBattery: true }, 1_800_000],
    [{ api: 24, smallBattery: true }, 900_000],
    [{ api: 24, compressedTime: true }, 180_000],
    [{ api: 24, smallBattery: true, compressedTime: true }, 90_000],
    [{ api: 35, compressedTime: true }, 60_000],
    [{ api: 36 }, 15_000],
  ])('of inactive_to for %j', (build, durationMs) => {
    expect(resolveConstants(build).inactive_to).toBe(durationMs);
  });

  it('cannot be overridden on a small battery from API 35', () => {
    expect([34, 35].map((api) => resolveConstants({ api, smallBattery: true }, { idle_to: 1 }).idle_to)).toEqual([
      1, 900_000,
    ]);
  });
});

it('scales in 32-bit floats', () => {
  expect([scale(3_600_000, 1.15), scale(16_777_217, 1), scale(5, NaN), scale(5, Infinity)]).toEqual([
    4_140_000,
    16_777_216,
    0,
    2 ** 63,
  ]);
});

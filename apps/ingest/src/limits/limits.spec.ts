import { DeviceMeter } from './device-meter.js';
import { restrain } from './restrain.js';

const from = (deviceId, count) => Array.from({ length: count }, () => ({ deviceId }));

describe('the meter of devices', () => {
  it('takes a whole burst, then refuses that device alone until its rate has made room', () => {
    const meter = new DeviceMeter({ burst: 100, perSecond: 10 });
    expect(meter.take(from('loud', 125), 1000).size).toBe(0);
    expect([...meter.take([...from('loud', 1), ...from('quiet', 5)], 1001)]).toEqual([
      ['loud', { refused: true, waitMs: 3000 }],
    ]);
    expect(meter.take(from('loud', 1), 3000).size).toBe(1);
    expect(meter.take(from('loud', 1), 4001).size).toBe(0);
  });

  it('lets a flood through at the steady rate, and does not count what it refuses', () => {
    const meter = new DeviceMeter({ burst: 100, perSecond: 10 });
    let taken = 0;
    for (let now = 1000; now <= 61_000; now += 10) taken += 1 - meter.take(from('loud', 1), now).size;
    expect(taken).toBeGreaterThanOrEqual(690);
    expect(taken).toBeLessThanOrEqual(700);
  });

  it('spreads out a large burst without refusing any of it', () => {
    const meter = new DeviceMeter({ burst: 100_000, perSecond: 200 });
    const restraints = Array.from({ length: 5 }, () => meter.take(from('importing', 10_000), 1000).get('importing'));
    const held = (waitMs) => ({ refused: false, waitMs });
    expect(restraints).toEqual([undefined, undefined, held(1000), held(2000), held(3000)]);
  });
});

it('names refused events by their place in the request, among the invalid ones', () => {
  const [quiet, loud, heavy] = ['quiet', 'loud', 'heavy'].map((deviceId) => ({ deviceId }));
  const invalid = [0, 2, 5].map((index) => ({ index, reason: 'bad' }));
  const restraints = new Map([
    ['loud', { refused: true, waitMs: 2000 }],
    ['heavy', { refused: false, waitMs: 300 }],
  ]);
  const admission = restrain({ events: [quiet, loud, heavy], rejected: invalid }, restraints);
  expect(admission).toMatchObject({ prompt: [quiet], held: [heavy], holdMs: 300, retryAfterMs: 2000 });
  expect(admission.rejected.map(({ index, retryAfterMs }) => [index, retryAfterMs])).toEqual([
    [0, undefined],
    [2, undefined],
    [3, 2000],
    [5, undefined],
  ]);
});

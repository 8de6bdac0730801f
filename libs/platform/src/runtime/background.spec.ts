import { setImmediate as turn, setTimeout as delay } from 'node:timers/promises';
import { Background } from './background.js';

describe('work on demand', () => {
  let background, runs;
  beforeEach(() => {
    jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate'] });
    [background, runs] = [new Background({ failure() {} }), 0];
  });
  afterEach(() => background.stop().finally(() => jest.useRealTimers()));

  /** The interval itself passes on the real clock. */
  const rest = () => delay(20).then(() => turn());
  const start = (work = () => false) => background.repeatOnDemand('work', 0, async () => (runs++, work()));

  it('runs once at first, and once for any number of demands', async () => {
    const demand = start();
    await rest();
    expect(runs).toBe(1);
    demand();
    demand();
    await rest();
    expect(runs).toBe(2);
  });

  it('runs after three seconds when a demand is lost', async () => {
    start();
    await rest();
    await jest.advanceTimersByTimeAsync(2999);
    expect(runs).toBe(1);
    await jest.advanceTimersByTimeAsync(1);
    expect(runs).toBe(2);
  });

  it('goes on for as long as there is more', async () => {
    start(() => runs < 2);
    await rest();
    expect(runs).toBe(2);
  });

  it('stops without waiting for a demand, and without another run', async () => {
    start();
    await rest();
    await background.stop();
    expect(runs).toBe(1);
  });
});

import { TelemetrySender } from './telemetry-sender.js';
import { problem, scriptedClient } from './testing/scripted-client.js';

const receipt = (rejected = []) => Response.json({ accepted: 1, rejected }, { status: 202 });
const motion = (deviceId = 'a') => ({ deviceId, type: 'motion' });

function setUp(answers, options = {}) {
  const { client, requests } = scriptedClient(...answers);
  const rejections = [];
  const sender = new TelemetrySender(client, { source: 's', onRejected: (one) => rejections.push(one), ...options });
  const flush = () => Promise.all([sender.flush(), jest.runAllTimersAsync()]);
  const seqs = () => requests.map(({ body }) => body.map(({ seq }) => seq));
  return { sender, requests, rejections, flush, seqs };
}

beforeEach(() => jest.useFakeTimers({ now: 1_800_000_000_000, doNotFake: ['nextTick', 'queueMicrotask'] }));
afterEach(() => jest.useRealTimers());

describe('a telemetry sender', () => {
  it('stamps events, numbers each device apart and sends them together without being asked', async () => {
    const { sender, requests, seqs } = setUp([receipt()]);
    for (const id of ['a', 'b', 'a']) sender.send(motion(id));
    await jest.runAllTimersAsync();
    expect(seqs()).toEqual([[1, 1, 2]]);
    expect(requests[0].body[0]).toEqual({ ...motion(), at: 1_800_000_000_000, seq: 1, source: 's' });
    expect(sender.pending).toBe(0);
  });

  it('repeats the very same events after a failure, no sooner than the service asked', async () => {
    const { sender, requests, flush } = setUp([
      new TypeError('reset'),
      problem(503, {}, { 'retry-after': '20' }),
      receipt(),
    ]);
    sender.send(motion());
    await flush();
    expect(requests.map(({ body }) => body)).toEqual(Array(3).fill(requests[0].body));
    expect(requests[2].atMs - requests[1].atMs).toBeGreaterThanOrEqual(20_000);
  });

  it('reports refused events and does not send them again', async () => {
    const refusal = (index) => [{ index, reason: 'wrong clock' }];
    const { sender, rejections, flush, seqs } = setUp([receipt(refusal(1)), problem(400, { rejected: refusal(0) })], {
      batchSize: 2,
    });
    for (let count = 0; count < 3; count++) sender.send(motion());
    await flush();
    expect(seqs()).toEqual([[1, 2], [3]]);
    expect(rejections.map(({ event }) => event.seq)).toEqual([2, 3]);
  });

  it('sends the events of a device over its rate again, after the wait', async () => {
    const { sender, requests, rejections, flush } = setUp([
      receipt([{ index: 0, reason: 'rate', retryAfterMs: 5000 }]),
      receipt(),
    ]);
    sender.send(motion('flood'));
    sender.send(motion('calm'));
    await flush();
    expect(requests[1].body).toEqual([requests[0].body[0]]);
    expect(requests[1].atMs - requests[0].atMs).toBeGreaterThanOrEqual(5000);
    expect(rejections).toEqual([]);
  });

  it('halves a batch that is too large, down to the event at fault', async () => {
    const { sender, rejections, flush, seqs } = setUp([problem(413), problem(413), receipt()]);
    sender.send(motion());
    sender.send(motion());
    await flush();
    expect(seqs()).toEqual([[1, 2], [1], [2]]);
    expect(rejections.map(({ event }) => event.seq)).toEqual([1]);
  });

  it.each([
    ['the key is refused', [problem(401)]],
    ['its attempts run out', [problem(503), problem(503)]],
  ])('keeps its events when %s', async (_, failures) => {
    const { sender, flush } = setUp([...failures, receipt()], { maxAttempts: 2 });
    sender.send(motion());
    await expect(flush()).rejects.toMatchObject({ status: failures[0].status });
    expect(sender.pending).toBe(1);
    await flush();
    expect(sender.pending).toBe(0);
  });

  it('reports an outage once, not once for every event given during it', async () => {
    const onError = jest.fn();
    const { sender } = setUp([problem(503, {}, { 'retry-after': '20' }), problem(503)], { maxAttempts: 2, onError });
    for (let count = 0; count < 10; count++) {
      sender.send(motion());
      await jest.advanceTimersByTimeAsync(1000);
    }
    await jest.runAllTimersAsync();
    expect(onError).toHaveBeenCalledTimes(1);
    expect(sender.pending).toBe(10);
  });

  it('leaves no gap in the count for an event with an invalid date', async () => {
    const { sender, flush, seqs } = setUp([receipt()]);
    expect(() => sender.send({ ...motion(), at: new Date(NaN) })).toThrow('Invalid time');
    sender.send(motion());
    await flush();
    expect(seqs()).toEqual([[1]]);
  });

  it('refuses to hold more than its limit', () => {
    const { sender } = setUp([], { maxPending: 1 });
    sender.send(motion());
    expect(() => sender.send(motion())).toThrow('1 events are waiting');
  });
});

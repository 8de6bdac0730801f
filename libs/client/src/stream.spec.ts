import { createClient } from './client.js';
import { ConnectionError } from './errors.js';
import { stream } from './stream.js';
import { problem, scriptedClient } from './testing/scripted-client.js';

const position = (id) => `: position ${id}\nid: ${id}\n\n`;
const event = (id) => `id: ${id}\nevent: device.changed\ndata: {"type":"device.changed"}\n\n`;

async function readToFailure(client, options = {}) {
  const ids = [];
  const reading = (async () => {
    for await (const { id } of stream(client, options)) ids.push(id);
  })().catch((error) => error);
  let ended = false;
  void reading.then(() => (ended = true));
  while (!ended) await jest.advanceTimersByTimeAsync(1000);
  return { ids, error: await reading };
}

beforeEach(() => jest.useFakeTimers({ doNotFake: ['nextTick', 'queueMicrotask'] }));
afterEach(() => jest.useRealTimers());

describe('the stream', () => {
  it('resumes after the last whole event or position, until what it missed is gone', async () => {
    const { client, requests } = scriptedClient(
      new Response(position('4') + event('5-0') + event('5-1').slice(0, -5)),
      new TypeError('refused'),
      new Response(position('5-0') + event('5-1') + position('9')),
      problem(410),
    );
    const { ids, error } = await readToFailure(client, { query: { group: 'kiosks' } });
    expect(ids).toEqual(['5-0', '5-1']);
    expect(requests.map(({ url }) => new URL(url).search)).toEqual(
      ['', '&after=5-0', '&after=5-0', '&after=9'].map((after) => `?group=kiosks${after}`),
    );
    expect(error.status).toBe(410);
  });

  it('does not keep trying an address that never answered', async () => {
    const { error } = await readToFailure(scriptedClient(new TypeError('refused')).client);
    expect(error).toBeInstanceOf(ConnectionError);
  });

  it('gives up a connection that has fallen silent, and ends quietly when told to', async () => {
    const fetch = async ({ signal }) =>
      new Response(
        new ReadableStream({
          start(body) {
            body.enqueue(new TextEncoder().encode(position('1')));
            signal.addEventListener('abort', () => body.error(signal.reason));
          },
        }),
      );
    const stop = new AbortController();
    const onError = jest.fn(() => stop.abort());
    const { error } = await readToFailure(createClient({ url: 'http://service.test', fetch }), {
      signal: stop.signal,
      onError,
    });
    expect(onError.mock.calls).toMatchObject([[{ cause: 'the stream fell silent' }]]);
    expect(error).toBeUndefined();
  });
});

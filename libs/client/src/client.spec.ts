import { ConnectionError } from './errors.js';
import { problem, scriptedClient } from './testing/scripted-client.js';

describe('a client', () => {
  it('sends its key, encodes the path and gives the body', async () => {
    const { client, requests } = scriptedClient(Response.json({ mode: 'deep' }));
    expect(await client.get('/v1/devices/{id}', { path: { id: '10.0.0.1:5555/a?b' } })).toEqual({ mode: 'deep' });
    expect(requests[0].url).toBe('http://service.test/v1/devices/10.0.0.1%3A5555%2Fa%3Fb');
    expect(requests[0].headers.get('authorization')).toBe('Bearer secret');
  });

  it.each(['..', '.', ''])('does not let the name %j widen a request to another route', async (name) => {
    const { client, requests } = scriptedClient();
    await expect(client.delete('/v1/groups/{name}/policy', { path: { name } })).rejects.toMatchObject({ status: 400 });
    expect(requests).toEqual([]);
  });

  it('names no content type when there is no body', async () => {
    const { client, requests } = scriptedClient(new Response(null, { status: 204 }));
    expect(await client.delete('/v1/devices/{id}', { path: { id: 'a' } })).toBeUndefined();
    expect(requests[0].headers.has('content-type')).toBe(false);
  });

  it('throws the problem, with the wait that the service asked for', async () => {
    const { client } = scriptedClient(problem(429, {}, { 'retry-after': '3' }));
    await expect(client.get('/v1/devices')).rejects.toMatchObject({
      status: 429,
      message: 'A 429.',
      retryAfterMs: 3000,
    });
  });

  it("makes a problem of a proxy's error page", async () => {
    const { client } = scriptedClient(new Response('<h1>Oops</h1>', { status: 502, statusText: 'Bad Gateway' }));
    await expect(client.get('/v1/devices')).rejects.toMatchObject({ problem: { status: 502, title: 'Bad Gateway' } });
  });

  it.each([new TypeError('fetch failed'), new Response('<html>')])(
    'tells when no dozefleet answers',
    async (answer) => {
      await expect(scriptedClient(answer).client.get('/v1/devices')).rejects.toThrow(ConnectionError);
    },
  );

  it('follows the cursor through every page, keeping the filter', async () => {
    const { client, requests } = scriptedClient(
      Response.json({ items: [1, 2], next: 'c' }),
      Response.json({ items: [3], next: null }),
    );
    const items = [];
    for await (const item of client.items('/v1/devices', { query: { mode: 'deep' } })) items.push(item);
    expect(items).toEqual([1, 2, 3]);
    expect(requests[1].url).toBe('http://service.test/v1/devices?mode=deep&limit=1000&cursor=c');
  });
});

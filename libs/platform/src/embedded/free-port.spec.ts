import { once } from 'node:events';
import { createServer } from 'node:net';
import { freePort } from './free-port.js';

describe('freePort', () => {
  it('never gives a port twice, though nothing listens on it yet', async () => {
    const port = await freePort();
    await expect(freePort({ first: port, end: port + 1 })).rejects.toMatchObject({ code: 'EADDRINUSE' });
  });

  it('leaves the port to a server', async () => {
    const port = await freePort();
    const server = createServer().listen(port, '127.0.0.1');
    await once(server, 'listening');
    expect(server.address()).toMatchObject({ port });
    await once(server.close(), 'close');
  });
});

import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';

/** Below the range from which systems give ports to outgoing connections, any of which could take one meanwhile. */
const PORTS = { first: 22_000, end: 32_768 };
/** A server may want its own number for UDP too, as one that speaks HTTP/3 does. */
const CLAIM_OFFSET = PORTS.first - PORTS.end;
const MAX_TRIES = 100;

/**
 * A TCP port on loopback that was free a moment ago. The process holds a UDP port as its claim until it ends, so no other
 * call, here or in another process, gives the same port while its server has yet to start or is restarting.
 */
export async function freePort({ first, end } = PORTS): Promise<number> {
  for (let tries = 1; ; tries++) {
    const port = randomInt(first, end);
    const claim = createSocket('udp4').unref();
    try {
      await once(claim.bind(port + CLAIM_OFFSET, '127.0.0.1'), 'listening');
      const server = createServer().listen(port, '127.0.0.1');
      await once(server, 'listening');
      await once(server.close(), 'close');
      return port;
    } catch (error) {
      claim.close();
      if (tries === MAX_TRIES) throw error;
    }
  }
}

import { once } from 'node:events';
import { createServer } from 'node:net';
import { CliError, UsageError } from '../common/index.js';

/** Tries the port first, so that the most common failure shows at once and before anything else has started. */
export async function checkPort({ host, port }: { host: string; port: number }): Promise<void> {
  const server = createServer().listen(port, host);
  try {
    await once(server, 'listening');
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'EADDRINUSE') {
      throw new CliError(`Port ${port} on ${host} is in use. Stop what listens there, or set PORT to another.`);
    }
    if (code === 'EACCES') throw new UsageError(`This account may not listen on port ${port}. Set PORT to another.`);
    throw new UsageError(`HOST must be an address of this machine, and ${host} is not`, { cause: error });
  }
  await once(server.close(), 'close');
}

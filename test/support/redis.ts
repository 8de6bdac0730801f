import { freePort } from '#platform/embedded';
import { tmpdir } from 'node:os';
import { startProcess } from './processes.js';
import { programs } from './requirements.js';

/** Starts a Redis of the caller's own that saves nothing, unless `extraArgs` say so. Give `port` to restart one. */
export async function startRedis(extraArgs: string[] = [], { port }: { port?: number } = {}) {
  port ??= await freePort();
  const args = ['--port', String(port), '--bind', '127.0.0.1', '--save', '', '--dir', tmpdir(), ...extraArgs];
  const server = startProcess(programs.redis ?? 'redis-server', args);
  await server.waitFor(/Ready to accept connections/);
  return {
    url: `redis://127.0.0.1:${port}`,
    port,
    async stop(signal?: NodeJS.Signals) {
      await server.stop(signal);
    },
  };
}

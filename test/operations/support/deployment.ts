import { createClient } from '#client';
import { freePort } from '#platform/embedded';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { startCli } from '../../support/cli.js';
import { startRedis } from '../../support/redis.js';
import { ADMIN_KEY } from '../../support/service.js';
import { startOwnPostgres } from './own-postgres.js';

/** The environment of a controller that dies of any device whose id begins with "poison-". */
export const POISONED = { NODE_OPTIONS: `--import ${pathToFileURL(join(import.meta.dirname, 'poison.js')).href}` };

/** One `dozefleet serve`, which keeps its port through restarts. */
async function instanceOf(name: string, environment) {
  const port = await freePort();
  let running;
  return {
    name,
    url: `http://127.0.0.1:${port}`,
    async start() {
      running = startCli(['serve', name], { env: { ...environment, PORT: String(port) } });
      await running.waitFor(/is listening/);
    },
    stop: (signal: NodeJS.Signals) => running?.stop(signal),
    signal: (signal: NodeJS.Signals) => running.child.kill(signal),
    isAlive: () => running.child.exitCode === null && running.child.signalCode === null,
    log: () => running.output.stderr,
  };
}

/** PostgreSQL, an append-only Redis and two processes of each service. */
export async function startDeployment(settings = {}) {
  const redisDir = await mkdtemp(join(tmpdir(), 'dozefleet-redis-'));
  const redisArgs = ['--dir', redisDir, '--appendonly', 'yes', '--appendfsync', 'always'];
  const postgres = await startOwnPostgres();
  let redis = await startRedis(redisArgs);
  const environment = { DATABASE_URL: postgres.url, REDIS_URL: redis.url, DOZEFLEET_ADMIN_KEY: ADMIN_KEY, ...settings };
  const instances = [];
  for (const name of ['ingest', 'ingest', 'controller', 'controller', 'api', 'api']) {
    instances.push(await instanceOf(name, environment));
  }
  const named = (...names: string[]) => instances.filter(({ name }) => names.includes(name));

  return {
    postgres,
    redis: {
      url: redis.url,
      kill: () => redis.stop('SIGKILL'),
      start: async () => void (redis = await startRedis(redisArgs, { port: redis.port })),
    },
    instances,
    named,
    client: createClient({ url: named('api')[0].url, key: ADMIN_KEY }),
    async remove() {
      await Promise.all(instances.map((instance) => instance.stop('SIGKILL')));
      await Promise.all([redis.stop('SIGKILL'), postgres.remove()]);
      await rm(redisDir, { recursive: true, force: true });
    },
  };
}

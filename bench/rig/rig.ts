import { mkdtemp, chmod, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort, startEmbeddedPostgres } from '#platform/embedded';
import { Database } from '#store/database';
import { migrate } from '#store/migrations';
import { Redis } from 'ioredis';
import { startProgram } from './processes.js';

/** As `docs/internals/performance.md` advises for a large fleet. Commits are flushed to disk as always. */
export const POSTGRES_SETTINGS = {
  shared_buffers: '2GB',
  max_wal_size: '8GB',
  checkpoint_timeout: '15min',
  track_commit_timestamp: 'on',
};

/** An empty database and an empty Redis. */
export interface Stores {
  database: Database;
  redis: Redis;
  environment: { DATABASE_URL: string; REDIS_URL: string };
}

export interface Rig {
  /** Runs `work` on empty stores, which are then thrown away. */
  withStores<Result>(
    work: (stores: Stores) => Promise<Result>,
    postgresSettings?: Record<string, string>,
  ): Promise<Result>;
  stop(): Promise<void>;
}

/** The benchmark's own Redis, and a new PostgreSQL for each piece of work: on loopback, in a temporary folder. */
export async function startRig(): Promise<Rig> {
  const folder = await mkdtemp(join(tmpdir(), 'dozefleet-bench-'));
  await chmod(folder, 0o755);
  const port = String(await freePort());
  const redisArgs = ['--bind', '127.0.0.1', '--port', port, '--dir', folder, '--save', '', '--appendonly', 'yes'];
  const redisServer = await startProgram('redis-server', redisArgs, {}, /Ready to accept/);
  const redisUrl = `redis://127.0.0.1:${port}`;
  const redis = new Redis(redisUrl);
  let postgres: Awaited<ReturnType<typeof startEmbeddedPostgres>> | undefined;
  const dataDir = join(folder, 'data');

  return {
    async withStores(work, settings) {
      postgres = await startEmbeddedPostgres({ dataDir, settings: { ...POSTGRES_SETTINGS, ...settings } });
      const { url } = postgres;
      const database = new Database({ url, poolSize: 8, onError: () => undefined });
      try {
        await migrate(url);
        return await work({ database, redis, environment: { DATABASE_URL: url, REDIS_URL: redisUrl } });
      } finally {
        await database.close();
        await postgres.stop();
        postgres = undefined;
        await rm(dataDir, { recursive: true, force: true });
        await redis.flushall();
      }
    },
    async stop() {
      redis.disconnect();
      await Promise.all([redisServer.stop(), postgres?.stop()]);
      await rm(folder, { recursive: true, force: true });
    },
  };
}

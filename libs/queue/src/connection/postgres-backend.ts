import { QUEUE_SCHEMA, SessionPool } from '#store/connection';
import { createPostgresBackend, PostgresQueueBackend, Queue, runMigrations } from 'bullmq';
import { COMMAND_TIMEOUT_MS, SHORT_EVENT_LOG, type Backend, type Listeners } from './backend.js';
import { PatientWorker } from './patient-worker.js';
import { SharedListener, WorkerConnection } from './shared-listener.js';

/** The workers keep one connection to listen on, and share the rest with the producers. */
const POOL_SIZE = 24;

export function postgresBackend(url: string, { onError }: Listeners): Backend {
  const pool = new SessionPool(url, {
    size: POOL_SIZE,
    queryTimeoutMs: 3 * COMMAND_TIMEOUT_MS,
    applicationName: 'dozefleet queue',
    settings: { search_path: QUEUE_SCHEMA },
  });
  // Every queue and worker listens to the pool.
  pool.setMaxListeners(0).on('error', onError);
  const producerOptions = { connection: pool, ...SHORT_EVENT_LOG };
  const listener = new SharedListener(pool).setMaxListeners(0).on('error', onError);
  const createWorkerBackend: typeof createPostgresBackend = (name, options) =>
    new PostgresQueueBackend(new WorkerConnection(pool, listener), name, options);

  return {
    start: async () => {
      const client = await pool.connect();
      await runMigrations(client).finally(() => client.release());
    },
    check: async () => void (await pool.query('SELECT FROM job LIMIT 0')),
    memory: () => Promise.resolve([]),
    producer: (name) => new Queue(name, producerOptions, createPostgresBackend).on('error', onError),
    worker: (name, processor, options) =>
      new PatientWorker(name, processor, { ...options, connection: pool }, createWorkerBackend).on('error', (error) => {
        // A renewal can be overtaken, on another connection, by the end of its job. A lock that was really lost is reported then.
        if (!error.message.startsWith('could not renew lock')) onError(error);
      }),
    close: () => listener.close().then(() => pool.end()),
  };
}

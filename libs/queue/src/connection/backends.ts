import {
  createPostgresBackend,
  Queue,
  runMigrations,
  Worker,
  type Processor,
  type QueueOptions,
  type WorkerOptions,
} from 'bullmq';
import { Redis } from 'ioredis';
import pg from 'pg';

const RECONNECT_DELAY_MS = 500;
/** An add that takes longer is given up, so that a frozen server cannot hang a request. */
const COMMAND_TIMEOUT_MS = 5000;
/** Each worker keeps one connection to listen on, and all share the rest. */
const POSTGRES_POOL_SIZE = 24;

export type Producer<Data> = Pick<
  Queue<Data, void, string, Data, void, string>,
  'add' | 'addBulk' | 'getJobCounts' | 'getJob' | 'getJobs' | 'close'
>;
export type Consumer = Pick<Worker, 'close'>;
export type ConsumerOptions = Omit<WorkerOptions, 'connection'>;

/** Where the queues live. All above this is the same on Redis and on PostgreSQL. */
export interface Backend {
  /** Resolves once the first attempt to connect has ended. */
  start(): Promise<void>;
  /** Rejects if a job could not be added now. */
  check(): Promise<void>;
  producer<Data>(name: string): Producer<Data>;
  consumer<Data>(name: string, processor: Processor<Data, void>, options: ConsumerOptions): Consumer;
  close(): Promise<void>;
}

type OnError = (error: Error) => void;

export function redisBackend(url: string, onError: OnError): Backend {
  const retryStrategy = (): number => RECONNECT_DELAY_MS;
  // A producer must fail at once while Redis is away. A worker must wait for it.
  const producing = new Redis(url, {
    lazyConnect: true,
    enableOfflineQueue: false,
    maxRetriesPerRequest: 0,
    commandTimeout: COMMAND_TIMEOUT_MS,
    retryStrategy,
  }).on('error', onError);
  let consuming: Redis | undefined;
  const producerOptions: QueueOptions = { connection: producing, skipWaitingForReady: true, skipVersionCheck: true };

  return {
    start: () => producing.connect().catch(() => undefined),
    check: async () => void (await producing.ping()),
    producer: <Data>(name: string) =>
      new Queue<Data, void, string, Data, void, string>(name, producerOptions).on('error', onError),
    consumer: (name, processor, options) => {
      consuming ??= new Redis(url, { maxRetriesPerRequest: null, retryStrategy }).on('error', onError);
      return new Worker(name, processor, { ...options, connection: consuming }).on('error', onError);
    },
    close: () => {
      producing.disconnect();
      consuming?.disconnect();
      return Promise.resolve();
    },
  };
}

export function postgresBackend(url: string, onError: OnError): Backend {
  const pool = new pg.Pool({
    connectionString: url,
    max: POSTGRES_POOL_SIZE,
    connectionTimeoutMillis: COMMAND_TIMEOUT_MS,
    keepAlive: true,
    options: '-c search_path=bullmq',
  }).on('error', onError);
  pool.on('connect', (client) => client.on('error', () => undefined));

  return {
    start: async () => {
      const client = await pool.connect();
      await runMigrations(client).finally(() => client.release());
    },
    check: async () => void (await pool.query('SELECT')),
    producer: <Data>(name: string) =>
      new Queue(name, { connection: pool }, createPostgresBackend).on('error', onError) as unknown as Producer<Data>,
    consumer: (name, processor, options) =>
      new Worker(name, processor, { ...options, connection: pool }, createPostgresBackend).on('error', onError),
    close: () => pool.end(),
  };
}

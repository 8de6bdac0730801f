import type { Processor } from 'bullmq';
import {
  RETRY_DELAY_MS,
  type Backend,
  type WorkerSettings,
  type Listeners,
  type MemoryUse,
  type Producer,
} from './backend.js';
import { postgresBackend } from './postgres-backend.js';
import { redisBackend } from './redis/backend.js';
import type { OwnDatabase } from './redis/claim.js';
import type { RedisAddress } from './redis/client.js';
import { CLOSE_TIMEOUT_MS, settleWithin } from './settle.js';
import { Supervisor } from './supervisor.js';

const WORKER_DEFAULTS: WorkerSettings = {
  // With these, a dead worker's job is taken over within ten seconds, however often that happens.
  lockDuration: 6000,
  stalledInterval: 2000,
  maxStalledCount: 1_000_000,
  runRetryDelay: RETRY_DELAY_MS,
  // BullMQ would keep every finished job.
  removeOnComplete: { count: 0 },
  removeOnFail: { count: 100 },
};

export interface QueuesOptions extends Listeners {
  /** Without it, the queues live in PostgreSQL. */
  redis?: { address: RedisAddress; owner: OwnDatabase };
  databaseUrl: string;
}

/**
 * A process's connection to BullMQ, with every queue and worker made on it. On PostgreSQL, a queue or worker whose
 * first connection fails never tries another, so such a one is thrown away and made again.
 */
export class Queues {
  private readonly backend: Backend;
  private readonly producers = new Map<string, Producer<never>>();
  private readonly supervisors: Supervisor[] = [];

  constructor(private readonly options: QueuesOptions) {
    const { redis, databaseUrl } = options;
    this.backend = redis ? redisBackend(redis.address, redis.owner, options) : postgresBackend(databaseUrl, options);
  }

  start(): Promise<void> {
    return this.backend.start();
  }

  check(): Promise<void> {
    return this.backend.check();
  }

  memory(): Promise<MemoryUse[]> {
    return this.backend.memory();
  }

  /** Ask for it at each use, and do not keep it. It throws while the queues are not this database's. */
  producer<Data>(name: string): Producer<Data> {
    const obstacle = this.backend.obstacle?.();
    if (obstacle) throw obstacle;
    return this.producers.get(name) ?? this.createProducer(name);
  }

  consume<Data>(name: string, processor: Processor<Data, void>, options: WorkerSettings = {}): void {
    const settings = { ...WORKER_DEFAULTS, ...options, autorun: false };
    const create = () => this.backend.worker(hashTagged(name), processor, settings);
    this.supervisors.push(new Supervisor(create, this.backend, this.options.onError));
  }

  /** Rejects unless each queue that this process consumes has a worker that is taking its jobs. */
  async checkWorkers(): Promise<void> {
    await Promise.all(this.supervisors.map((supervisor) => supervisor.check()));
  }

  /** Lets running jobs finish, and takes no more. */
  async stopConsuming(): Promise<void> {
    await Promise.all(this.supervisors.map((supervisor) => supervisor.stop()));
  }

  async close(): Promise<void> {
    await this.stopConsuming();
    await settleWithin(
      CLOSE_TIMEOUT_MS,
      Array.from(this.producers.values(), (producer) => producer.close()),
    );
    await settleWithin(CLOSE_TIMEOUT_MS, [this.backend.close()]);
  }

  private createProducer(name: string): Producer<never> {
    const producer = this.backend.producer<never>(hashTagged(name));
    this.producers.set(name, producer);
    producer
      .waitUntilReady()
      .catch(() => {
        this.producers.delete(name);
        return producer.close();
      })
      .catch(this.options.onError);
    return producer;
  }
}

/** Redis Cluster needs all keys of a queue in one slot. */
function hashTagged(name: string): string {
  return `{dozefleet-${name}}`;
}

/** A job from a newer release must wait for a worker of that release, not be misread. */
export function checkJobVersion(found: number, known: number): void {
  if (found !== known) throw new Error(`The job has format ${found}, and this release reads format ${known}.`);
}

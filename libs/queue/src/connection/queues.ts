import { setTimeout as delay } from 'node:timers/promises';
import type { Processor } from 'bullmq';
import {
  RETRY_DELAY_MS,
  type Backend,
  type Consumer,
  type ConsumerOptions,
  type Listeners,
  type MemoryUse,
  type Producer,
} from './backend.js';
import { postgresBackend } from './postgres-backend.js';
import { redisBackend } from './redis-backend.js';
import { settleWithin } from './settle.js';

const CONSUMER_DEFAULTS: ConsumerOptions = {
  // With these, a dead worker's job is taken over within ten seconds, however often that happens.
  lockDuration: 6000,
  stalledInterval: 2000,
  maxStalledCount: 1_000_000,
  runRetryDelay: RETRY_DELAY_MS,
  // BullMQ would keep every finished job.
  removeOnComplete: { count: 0 },
  removeOnFail: { count: 100 },
};
/** A worker that cannot reach its queue would wait for ever to close. Its jobs are taken over anyway. */
const CLOSE_TIMEOUT_MS = 5000;
const CONNECTING_GRACE_MS = 1000;

export interface QueuesOptions extends Listeners {
  /** Without it, the queues live in PostgreSQL. */
  redisUrl?: string;
  redisCluster?: boolean;
  databaseUrl: string;
}

/**
 * A process's connection to BullMQ, with every queue and worker made on it. On PostgreSQL, a queue or worker whose
 * first connection fails never tries another, so such a one is thrown away and made again.
 */
export class Queues {
  private readonly backend: Backend;
  private readonly producers = new Map<string, Producer<never>>();
  private readonly consumers = new Set<Consumer>();

  constructor(private readonly options: QueuesOptions) {
    const { redisUrl: url, redisCluster: cluster = false, databaseUrl } = options;
    this.backend = url ? redisBackend({ url, cluster }, options) : postgresBackend(databaseUrl, options);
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

  /** Ask for it at each use, and do not keep it. */
  producer<Data>(name: string): Producer<Data> {
    return this.producers.get(name) ?? this.createProducer(name);
  }

  consume<Data>(name: string, processor: Processor<Data, void>, options: ConsumerOptions = {}): void {
    const settings = { ...CONSUMER_DEFAULTS, ...options, autorun: false };
    const consumer = this.backend.consumer(hashTagged(name), processor, settings);
    this.consumers.add(consumer);
    consumer
      .waitUntilReady()
      .then(() => (this.consumers.has(consumer) ? consumer.run() : undefined))
      .catch(async (error: Error) => {
        if (this.consumers.has(consumer)) this.options.onError(error);
        await delay(RETRY_DELAY_MS, undefined, { ref: false });
        if (!this.consumers.delete(consumer)) return;
        this.consume(name, processor, options);
        await consumer.close(true);
      });
  }

  /** Lets running jobs finish, and takes no more. */
  async stopConsuming(): Promise<void> {
    const closing = Array.from(this.consumers, async (consumer) => {
      // On PostgreSQL, a worker that is closed while it connects takes a connection afterwards and never gives it back.
      await settleWithin(CONNECTING_GRACE_MS, [consumer.waitUntilReady()]);
      await consumer.close();
    });
    this.consumers.clear();
    await settleWithin(CLOSE_TIMEOUT_MS, closing);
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

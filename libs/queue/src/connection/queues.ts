import { setTimeout as delay } from 'node:timers/promises';
import type { Processor } from 'bullmq';
import {
  postgresBackend,
  redisBackend,
  type Backend,
  type Consumer,
  type ConsumerOptions,
  type Producer,
} from './backends.js';

/** With these, a dead worker's job is taken over within ten seconds, however often that happens. */
const TAKEOVER: ConsumerOptions = {
  lockDuration: 6000,
  stalledInterval: 2000,
  maxStalledCount: 1_000_000,
  runRetryDelay: 1000,
};
/** A worker that cannot reach its queue would wait for ever to close. Its jobs are taken over anyway. */
const CLOSE_TIMEOUT_MS = 5000;

export interface QueuesOptions {
  /** Without it, the queues live in PostgreSQL. */
  redisUrl?: string;
  databaseUrl: string;
  onError: (error: Error) => void;
}

/** A process's connection to BullMQ, with every queue and worker made on it. */
export class Queues {
  private readonly backend: Backend;
  private readonly producers = new Map<string, Producer<never>>();
  private readonly consumers: Consumer[] = [];

  constructor({ redisUrl, databaseUrl, onError }: QueuesOptions) {
    this.backend = redisUrl ? redisBackend(redisUrl, onError) : postgresBackend(databaseUrl, onError);
  }

  start(): Promise<void> {
    return this.backend.start();
  }

  check(): Promise<void> {
    return this.backend.check();
  }

  producer<Data>(name: string): Producer<Data> {
    const producer = this.producers.get(name) ?? this.backend.producer<never>(hashTagged(name));
    this.producers.set(name, producer);
    return producer as unknown as Producer<Data>;
  }

  consume<Data>(name: string, processor: Processor<Data, void>, options: ConsumerOptions = {}): void {
    this.consumers.push(this.backend.consumer(hashTagged(name), processor, { ...TAKEOVER, ...options }));
  }

  /** Lets running jobs finish, and takes no more. */
  async stopConsuming(): Promise<void> {
    await withinTimeout(Promise.allSettled(this.consumers.splice(0).map((consumer) => consumer.close())));
  }

  async close(): Promise<void> {
    await this.stopConsuming();
    await withinTimeout(Promise.allSettled([...this.producers.values()].map((producer) => producer.close())));
    await withinTimeout(this.backend.close());
  }
}

/** Redis Cluster needs all keys of a queue in one slot. */
function hashTagged(name: string): string {
  return `{dozefleet-${name}}`;
}

async function withinTimeout(work: Promise<unknown>): Promise<void> {
  const done = new AbortController();
  await Promise.race([work, delay(CLOSE_TIMEOUT_MS, undefined, { signal: done.signal })]).finally(() => done.abort());
}

/** A job from a newer release must wait for a worker of that release, not be misread. */
export function checkJobVersion(found: number, known: number): void {
  if (found !== known) throw new Error(`The job has format ${found}, and this release reads format ${known}.`);
}

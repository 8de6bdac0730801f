import { setTimeout as delay } from 'node:timers/promises';
import { Queue, type QueueOptions, type RedisQueueBackend } from 'bullmq';
import { Redis } from 'ioredis';
import { SHORT_EVENT_LOG, type Backend, type Listeners } from '../backend.js';
import { PatientWorker } from '../patient-worker.js';
import { settleWithin } from '../settle.js';
import { Claim, RENEWAL_INTERVAL_MS, type OwnDatabase } from './claim.js';
import { isSelectFailure, primariesOf, RedisClients, type RedisAddress, type RedisClient } from './client.js';
import { isForbidden, readFacts, readMemory, warningsFor } from './facts.js';

const FIRST_CONNECTION_MS = 5000;
const PROBE_KEY = 'bull:{dozefleet}:probe';

/** Waiting cannot mend it, so a process that meets it as it starts does not start. */
class Unusable extends Error {}

export function redisBackend(address: RedisAddress, owner: OwnDatabase, { onError, onWarning }: Listeners): Backend {
  const clients = new RedisClients(address, onError);
  const producing = clients.create('producer');
  let consuming: RedisClient | undefined;
  const claim = new Claim(producing, owner);
  const closing = new AbortController();
  const warned = new Set<string>();
  let obstacle: Error | undefined = new Error('Redis has not been reached yet.');
  let isInspected = false;
  let hasFractionalTimeouts = true;
  const producerOptions: QueueOptions = {
    connection: producing,
    // Otherwise the first add waits for a Redis that is away.
    skipWaitingForReady: true,
    skipVersionCheck: true,
    ...SHORT_EVENT_LOG,
  };

  // Another server may answer at the same address.
  producing.on('ready', () => (isInspected = false));
  producing.on('error', (error: Error) => {
    if (isSelectFailure(error)) obstacle = error;
  });

  async function inspect(): Promise<void> {
    const facts = await Promise.all(primariesOf(producing).map(readFacts));
    const { redis_mode, server_mode: mode = redis_mode, redis_version: version = '6' } = facts[0] ?? {};
    if (mode === 'cluster' && !address.clusterNodes) {
      throw new Unusable('It is a node of a Redis Cluster. Set DOZEFLEET_REDIS_CLUSTER=true.');
    }
    if (mode === 'sentinel') {
      throw new Unusable(
        "It is a Sentinel. List it in DOZEFLEET_REDIS_SENTINELS, and put the primary's name in its place.",
      );
    }
    if (producing instanceof Redis && producing.options.db) await select(producing, producing.options.db);
    hasFractionalTimeouts = parseInt(version) >= 6;
    for (const warning of facts.flatMap(warningsFor)) {
      if (!warned.has(warning)) onWarning?.(warning);
      warned.add(warning);
    }
    isInspected = true;
  }

  /** Finds out whether the queues may be used. While Redis fails, what was found last holds. Gives whether to wait. */
  async function review(): Promise<boolean> {
    // First, so that no new connection can come between the inspection and the claim.
    await claim.identify();
    if (producing.status !== 'ready') return false;
    try {
      if (!isInspected) await inspect();
      const ruling = await claim.renew();
      if (ruling.granted) obstacle = undefined;
      else obstacle = claim.isIdentified ? new Unusable(ruling.reason) : new Error(ruling.reason);
      return !ruling.granted && ruling.mayPass;
    } catch (error) {
      if (error instanceof Unusable) obstacle = error;
      else if (isForbidden(error))
        obstacle = new Unusable('Its user lacks a right that the queues need', { cause: error });
      else if (!closing.signal.aborted) onError(error as Error);
      return false;
    }
  }

  async function keepReviewing(): Promise<void> {
    for (;;) {
      if (obstacle && producing.status === 'ready') onError(obstacle);
      await delay(RENEWAL_INTERVAL_MS, undefined, { signal: closing.signal, ref: false });
      await review();
    }
  }

  return {
    start: async () => {
      await settleWithin(FIRST_CONNECTION_MS, [producing.connect()]);
      while (await review()) await delay(RENEWAL_INTERVAL_MS);
      if (obstacle instanceof Unusable) throw obstacle;
      keepReviewing().catch(() => undefined);
    },
    obstacle: () => obstacle,
    // A Redis that is full or read-only still answers PING, so this writes.
    check: async () => {
      if (obstacle) throw obstacle;
      await Promise.all([producing.set(PROBE_KEY, '', 'EX', 60), ...primariesOf(producing).map((node) => node.ping())]);
    },
    memory: () => Promise.all(primariesOf(producing).map(readMemory)),
    producer: <Data>(name: string) =>
      new Queue<Data, void, string, Data, void, string>(name, producerOptions).on('error', onError),
    worker: (name, processor, options) => {
      consuming ??= clients.create('worker');
      // BullMQ's own check needs INFO. Without it, it takes Redis for version 5, and serves alarms up to a second late.
      const worker = new PatientWorker(name, processor, { ...options, connection: consuming, skipVersionCheck: true });
      return worker.on('error', onError).on('ready', () => {
        const { blockingConnection } = worker.getBackend() as RedisQueueBackend;
        if (blockingConnection) blockingConnection.capabilities.canDoubleTimeout = hasFractionalTimeouts;
      });
    },
    close: () => {
      closing.abort();
      clients.close();
      return Promise.resolve();
    },
  };
}

async function select(client: Redis, number: number): Promise<void> {
  await client.select(number).catch((error: Error) => {
    if (error.name !== 'ReplyError') throw error;
    throw new Unusable(`Its database number ${number} cannot be selected`, { cause: error });
  });
}

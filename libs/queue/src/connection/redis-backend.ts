import { Queue, type QueueOptions } from 'bullmq';
import { SHORT_EVENT_LOG, type Backend, type Listeners } from './backend.js';
import { PatientWorker } from './patient-worker.js';
import { createRedisClient, primariesOf, type RedisAddress, type RedisClient } from './redis-client.js';
import { readFacts, readInfo, warningsFor } from './redis-settings.js';
import { settleWithin } from './settle.js';

const FIRST_CONNECTION_MS = 5000;
const PROBE_KEY = 'bull:{dozefleet}:probe';

export function redisBackend(address: RedisAddress, { onError, onWarning }: Listeners): Backend {
  const producing = createRedisClient(address, 'producer');
  producing.on('error', onError);
  let consuming: RedisClient | undefined;
  const producerOptions: QueueOptions = {
    connection: producing,
    // Otherwise the first add waits for a Redis that is away.
    skipWaitingForReady: true,
    skipVersionCheck: true,
    ...SHORT_EVENT_LOG,
  };

  async function inspect(): Promise<void> {
    const nodes = await Promise.all(primariesOf(producing).map((node) => readFacts(node).catch(() => undefined)));
    const facts = nodes.filter((node) => node !== undefined);
    if (!address.cluster && facts[0]?.cluster_enabled === '1') {
      throw new Error('It is a node of a Redis Cluster. Set DOZEFLEET_REDIS_CLUSTER=true.');
    }
    for (const warning of new Set(facts.flatMap(warningsFor))) onWarning?.(warning);
  }

  return {
    start: async () => {
      await settleWithin(FIRST_CONNECTION_MS, [producing.connect()]);
      if (producing.status === 'ready') await inspect();
      else producing.once('ready', () => void inspect().catch(onError));
    },
    // A Redis that is full or read-only still answers PING, so this writes.
    check: async () => {
      await Promise.all([producing.set(PROBE_KEY, '', 'EX', 60), ...primariesOf(producing).map((node) => node.ping())]);
    },
    memory: async () => {
      const nodes = await Promise.all(primariesOf(producing).map((node) => readInfo(node, 'memory')));
      return nodes.map((node) => ({ usedBytes: Number(node.used_memory), maxBytes: Number(node.maxmemory) || null }));
    },
    producer: <Data>(name: string) =>
      new Queue<Data, void, string, Data, void, string>(name, producerOptions).on('error', onError),
    consumer: (name, processor, options) => {
      if (!consuming) (consuming = createRedisClient(address, 'consumer')).on('error', onError);
      return new PatientWorker(name, processor, { ...options, connection: consuming }).on('error', onError);
    },
    close: () => {
      producing.disconnect();
      consuming?.disconnect();
      return Promise.resolve();
    },
  };
}

import { isIP } from 'node:net';
import { Cluster, Redis, type RedisOptions } from 'ioredis';
import { COMMAND_TIMEOUT_MS } from './backend.js';

const RECONNECT_DELAY_MS = 500;

export type RedisClient = Redis | Cluster;

export interface RedisAddress {
  url: string;
  /** The URL names one node of a Redis Cluster, from which the others are learned. */
  cluster: boolean;
}

const FAIL_AT_ONCE = { lazyConnect: true, enableOfflineQueue: false };

/** A producer fails at once while Redis is away, so that a request gets its answer. A consumer waits for it. */
export function createRedisClient({ url, cluster }: RedisAddress, role: 'producer' | 'consumer'): RedisClient {
  const retryStrategy = (): number => RECONNECT_DELAY_MS;
  const { protocol, hostname, port, username, password } = new URL(url);
  const host = hostname.replace(/^\[|\]$/g, '');
  const waiting = role === 'producer' ? FAIL_AT_ONCE : {};
  const options = {
    ...(role === 'producer'
      ? { maxRetriesPerRequest: 0, commandTimeout: COMMAND_TIMEOUT_MS }
      : { maxRetriesPerRequest: null }),
    // Node sends no server name by itself, and hosted services route by it.
    ...(protocol === 'rediss:' ? { tls: { servername: isIP(host) ? undefined : host } } : {}),
  } satisfies RedisOptions;

  if (!cluster) {
    // After a failover the old primary stays connected, as a replica.
    const reconnectOnError = ({ message }: Error): boolean => message.includes('READONLY');
    return new Redis(url, { ...options, ...waiting, retryStrategy, reconnectOnError });
  }
  return new Cluster([{ host, port: Number(port || 6379) }], {
    ...waiting,
    clusterRetryStrategy: retryStrategy,
    // By default names are replaced with addresses, which a certificate does not cover.
    dnsLookup: (name, callback) => callback(null, name),
    // What a URL says would hold for its own node only.
    redisOptions: { ...options, username: decodeURIComponent(username), password: decodeURIComponent(password) },
  });
}

export function primariesOf(client: RedisClient): Redis[] {
  return client instanceof Cluster ? client.nodes('master') : [client];
}

import { isIP } from 'node:net';
import { Cluster, Redis, type RedisOptions } from 'ioredis';
import { COMMAND_TIMEOUT_MS } from '../backend.js';

const RECONNECT_DELAY_MS = 500;
/** A server whose machine has vanished closes nothing. This is longer than a worker waits for a job. */
const SILENCE_TIMEOUT_MS = 15_000;
const SENTINEL_TIMEOUT_MS = 2000;
const SLOTS_REFRESH_MS = 5000;
const MAX_KNOWN_NODES = 100;

export type RedisClient = Redis | Cluster;

interface Endpoint {
  host: string;
  port: number;
}

export interface RedisAddress {
  url: string;
  /** The URL names a node of a Redis Cluster, and these are others to ask if that one is away. */
  clusterNodes?: Endpoint[];
  /** The URL's host is the name by which these Sentinels know the primary. */
  sentinel?: { endpoints: Endpoint[]; username?: string; password?: string };
}

const FAIL_AT_ONCE = { lazyConnect: true, enableOfflineQueue: false };

/** Makes a process's clients of one Redis, be that a server, a primary that Sentinels watch, or a cluster. */
export class RedisClients {
  private readonly clients: RedisClient[] = [];
  private readonly url: URL;
  private readonly host: string;
  /** Where a cluster's client begins again once it has lost every connection. */
  private readonly knownNodes: Endpoint[];
  private isClosed = false;

  constructor(
    private readonly address: RedisAddress,
    private readonly onError: (error: Error) => void,
  ) {
    this.url = new URL(address.url);
    this.host = this.url.hostname.replace(/^\[|\]$/g, '');
    this.knownNodes = [{ host: this.host, port: Number(this.url.port || 6379) }, ...(address.clusterNodes ?? [])];
  }

  /** A producer fails at once while Redis is away, so that a request gets its answer. A worker waits for it. */
  create(role: 'producer' | 'worker'): RedisClient {
    const { url, clusterNodes, sentinel } = this.address;
    // BullMQ's copies of a client share this, so none of them outlives the rest.
    const retryStrategy = (): number | null => (this.isClosed ? null : RECONNECT_DELAY_MS);
    const waiting = role === 'producer' ? FAIL_AT_ONCE : {};
    // Node sends no server name by itself, and hosted services route by it.
    const servername = sentinel || isIP(this.host) ? undefined : this.host;
    const options = {
      ...(role === 'producer'
        ? { maxRetriesPerRequest: 0, commandTimeout: COMMAND_TIMEOUT_MS }
        : { maxRetriesPerRequest: null }),
      ...(this.url.protocol === 'rediss:' ? { tls: { servername } } : {}),
      socketTimeout: SILENCE_TIMEOUT_MS,
      // The check needs INFO, which an ACL may forbid. A server that is still loading refuses commands anyway.
      enableReadyCheck: false,
      // Closing a client whose server is away would keep the process alive for two seconds.
      disconnectTimeout: 100,
    } satisfies RedisOptions;

    const client = clusterNodes
      ? this.createCluster(options, waiting, retryStrategy)
      : new Redis(url, {
          ...options,
          ...waiting,
          retryStrategy,
          // After a failover the old primary stays connected, as a replica.
          reconnectOnError: ({ message }) => message.includes('READONLY'),
          ...(sentinel && {
            name: decodeURIComponent(this.host),
            sentinels: sentinel.endpoints,
            sentinelUsername: sentinel.username,
            sentinelPassword: sentinel.password,
            sentinelTLS: options.tls,
            enableTLSForSentinelMode: options.tls !== undefined,
            sentinelRetryStrategy: retryStrategy,
            sentinelCommandTimeout: SENTINEL_TIMEOUT_MS,
            // Leaves a primary as soon as it is replaced, even if it is only frozen or cut off.
            failoverDetector: true,
          }),
        });
    // A cluster's client says only that it could not read the slots, and keeps the reason aside.
    client.on('error', (error: Error & { lastNodeError?: Error }) => {
      error.cause ??= error.lastNodeError;
      this.onError(error);
      // Its waiting commands would go to database 0, which may be another deployment's. A producer has none that wait.
      if (role === 'worker' && isSelectFailure(error)) client.disconnect(true);
    });
    this.clients.push(client);
    return client;
  }

  close(): void {
    this.isClosed = true;
    for (const client of this.clients) client.disconnect();
  }

  private createCluster(options: RedisOptions, waiting: object, clusterRetryStrategy: () => number | null): Cluster {
    const { username, password } = this.url;
    const cluster = new Cluster(this.knownNodes, {
      ...waiting,
      clusterRetryStrategy,
      // A primary that is frozen or cut off gives no error that would have its successor looked up.
      slotsRefreshInterval: SLOTS_REFRESH_MS,
      // By default names are replaced with addresses, which a certificate does not cover.
      dnsLookup: (name, callback) => callback(null, name),
      // What a URL says would hold for its own node only.
      redisOptions: { ...options, username: decodeURIComponent(username), password: decodeURIComponent(password) },
    });
    return cluster.on('+node', ({ options: { host = '', port = 0 } }: Redis) => {
      if (this.knownNodes.some((node) => node.host === host && node.port === port)) return;
      if (this.knownNodes.push({ host, port }) > MAX_KNOWN_NODES) this.knownNodes.splice(MAX_KNOWN_NODES / 2, 1);
    });
  }
}

/** When a new connection cannot select its database, ioredis only says so, and goes on in database 0. */
export function isSelectFailure(error: Error & { command?: { name: string } }): boolean {
  return error.command?.name === 'select';
}

export function primariesOf(client: RedisClient): Redis[] {
  return client instanceof Cluster ? client.nodes('master') : [client];
}

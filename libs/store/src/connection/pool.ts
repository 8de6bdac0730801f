import pg from 'pg';
import { parseAddress, type Address } from './address.js';
import { checkWritable, ReadOnlyError, refuseTransactionPooler } from './checks.js';
import {
  clearerOf,
  dial,
  isBehindPooler,
  mayBeAboutTls,
  prepareSession,
  SOCKET_OPTIONS,
  type SessionOptions,
} from './session.js';

/** A connection that was last found writable longer ago than this is asked again before it is used. */
const TRUSTED_FOR_MS = 1000;

export interface PoolOptions extends Omit<SessionOptions, 'onlyReads'> {
  size: number;
  queryTimeoutMs?: number;
}

type Callback = (error: Error | undefined, client: pg.PoolClient | undefined, release: () => void) => void;

/** A pool of sessions on the primary. After a failover it leaves the former primary, even if that still answers. */
export class SessionPool extends pg.Pool {
  readonly address: Address;
  private readonly checkedAtMs = new Map<pg.Client, number>();
  private poolerCheck?: Promise<void>;
  /** Those who wait while a connection is being opened. It is undefined when none is. */
  private held?: { resolve: () => void; reject: (error: unknown) => void }[];

  constructor(url: string, options: PoolOptions) {
    const address = parseAddress(url);
    super({
      connectionString: address.connectionString,
      max: options.size,
      query_timeout: options.queryTimeoutMs,
      application_name: options.applicationName,
      ...SOCKET_OPTIONS,
      // eslint-disable-next-line @typescript-eslint/no-misused-promises -- the pool awaits it, whatever its type says
      onConnect: (client) => this.prepare(client as pg.Client, options),
    });
    this.address = address;
    this.on('remove', (client) => this.checkedAtMs.delete(client));
    // The connection is idle only after this event, and so by the time that the waiter runs.
    this.on('release', () => this.held?.shift()?.resolve());
  }

  // `query` uses the form with a callback.
  override connect(): Promise<pg.PoolClient>;
  override connect(callback: Callback): void;
  override connect(callback?: Callback): Promise<pg.PoolClient> | undefined {
    if (!callback) return this.takeWritable();
    this.takeWritable().then(
      (client) => callback(undefined, client, () => client.release()),
      (error: Error) => callback(error, undefined, () => undefined),
    );
    return undefined;
  }

  private async prepare(client: pg.Client, options: SessionOptions): Promise<void> {
    // A connection that is in use reports its failure to its query, and would throw if nobody listened here too.
    client.on('error', () => undefined);
    if (await isBehindPooler(client)) {
      this.poolerCheck ??= refuseTransactionPooler(client, () => dial(this.address)).catch((error: unknown) => {
        this.poolerCheck = undefined;
        throw error;
      });
      await this.poolerCheck;
    }
    await prepareSession(client, this.address, options);
    this.checkedAtMs.set(client, performance.now());
  }

  private async takeWritable(): Promise<pg.PoolClient> {
    for (;;) {
      const client = await this.takeInTurn();
      const checkedAtMs = this.checkedAtMs.get(client);
      if (checkedAtMs !== undefined && performance.now() - checkedAtMs < TRUSTED_FOR_MS) return client;
      try {
        await checkWritable(client);
        this.checkedAtMs.set(client, performance.now());
        return client;
      } catch (error) {
        if (error instanceof ReadOnlyError) this.dropAll(error);
        client.release(true);
        // Any other connection that was dropped gives way to a new one too.
        if (!(error instanceof ReadOnlyError) && checkedAtMs !== undefined) throw error;
      }
    }
  }

  /** Those in use as well: one that only listens would never come back to be asked. */
  private dropAll(reason: Error): void {
    for (const client of this.checkedAtMs.keys()) client.connection.stream.destroy(reason);
    this.checkedAtMs.clear();
  }

  /**
   * Opens one connection at a time. That takes as long as many queries, so most of a burst, such as the first round of
   * all loops, is served by the connections that come free meanwhile. Those who wait share a failure to connect.
   */
  private async takeInTurn(): Promise<pg.PoolClient> {
    const needsAnother = (): boolean => this.idleCount <= this.waitingCount && this.totalCount < this.options.max;
    while (this.held && needsAnother())
      await new Promise<void>((resolve, reject) => this.held?.push({ resolve, reject }));
    if (!needsAnother()) return this.take();

    const held: typeof this.held = (this.held = []);
    try {
      return await this.take();
    } catch (error) {
      for (const { reject } of held) reject(error);
      throw error;
    } finally {
      this.held = undefined;
      for (const { resolve } of held) resolve();
    }
  }

  /** With or without TLS, where the URL leaves that open. The pool keeps to whichever the server last accepted. */
  private async take(): Promise<pg.PoolClient> {
    const { connectionString, alternative } = this.address;
    const tried = this.options.connectionString;
    try {
      return await super.connect();
    } catch (refusal) {
      if (!alternative || !mayBeAboutTls(refusal)) throw refusal;
      this.options.connectionString = tried === alternative ? connectionString : alternative;
      return await super.connect().catch((error: unknown) => {
        this.options.connectionString = connectionString;
        throw clearerOf(refusal, error);
      });
    }
  }
}

import { EventEmitter } from 'node:events';
import pg from 'pg';
import { KEEP_ALIVE, type DatabaseOptions, type Sql } from './database.js';

const CHANNEL = 'dozefleet';
const RECONNECT_DELAY_MS = 1000;
const CONNECT_TIMEOUT_MS = 2000;

/** Tells every process that listens for `topics`, if and when the transaction commits. */
export async function signal(sql: Sql, topics: readonly string[]): Promise<void> {
  if (topics.length === 0) return;
  await sql.query(`SELECT pg_notify('${CHANNEL}', topic)::text FROM unnest($1::text[]) AS topic`, [topics]);
}

/** Hears signals. One that is sent while the connection is down is lost, so whoever listens also needs a timeout. */
export class Signals {
  private readonly topics = new EventEmitter().setMaxListeners(0);
  private client?: pg.Client;
  private connecting?: Promise<void>;
  private reconnection?: NodeJS.Timeout;
  private closed = false;

  constructor(private readonly options: Pick<DatabaseOptions, 'url' | 'onError'>) {}

  /** Resolves once the first attempt to listen has ended, either way. */
  start(): Promise<void> {
    return (this.connecting ??= this.connect());
  }

  /** Gives the function that ends the listening. */
  on(topic: string, listener: () => void): () => void {
    void this.start();
    this.topics.on(topic, listener);
    return () => this.topics.off(topic, listener);
  }

  /** Gives true at the next signal of `topic`, or false if none comes in time. */
  wait(topic: string, timeoutMs: number): Promise<boolean> {
    return new Promise((resolve) => {
      const end = (heard: boolean): void => {
        stop();
        clearTimeout(timeout);
        resolve(heard);
      };
      const stop = this.on(topic, () => end(true));
      const timeout = setTimeout(() => end(false), timeoutMs).unref();
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.reconnection);
    await this.client?.end();
  }

  private async connect(): Promise<void> {
    const { url, onError } = this.options;
    const client = new pg.Client({
      connectionString: url,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      ...KEEP_ALIVE,
    });
    this.client = client;
    client.on('notification', ({ payload }) => this.topics.emit(payload ?? ''));
    client.on('error', onError);
    client.once('end', () => {
      if (!this.closed) this.reconnection = setTimeout(() => void this.connect(), RECONNECT_DELAY_MS);
    });
    try {
      await client.connect();
      await client.query(`LISTEN ${CHANNEL}`);
    } catch {
      // The pool reports the same outage, and `end` leads to the next attempt.
      await client.end();
    }
  }
}

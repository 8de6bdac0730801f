import { PrismaPg } from '@prisma/adapter-pg';
import pg from 'pg';
import { PrismaClient, type Prisma } from '../generated/client.js';
import { retryDeadlocks } from './deadlocks.js';

const CONNECT_TIMEOUT_MS = 10_000;
const TRANSACTION_TIMEOUT_MS = 120_000;

/**
 * Runs hand-written SQL. Cast `bigint` results to `float8`, and enums and `void` to `text`: then they read the same
 * through `pg` and through Prisma.
 */
export interface Sql {
  query<Result = never>(text: string, values?: readonly unknown[]): Promise<Result[]>;
}

/** A transaction, or the database outside of one: Prisma's models and hand-written SQL on the same connection. */
export interface Transaction extends Sql {
  readonly prisma: Prisma.TransactionClient;
}

export interface DatabaseOptions {
  url: string;
  poolSize: number;
  /** Hears of a connection that failed while nobody was using it. */
  onError: (error: Error) => void;
}

export class Database implements Transaction {
  readonly pool: pg.Pool;
  private client?: PrismaClient;

  constructor(readonly options: DatabaseOptions) {
    this.pool = new pg.Pool({
      connectionString: options.url,
      max: options.poolSize,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      keepAlive: true,
      application_name: 'dozefleet',
    });
    this.pool.on('error', options.onError);
    // A connection that is in use reports its failure to its query, and would throw if nobody listened here too.
    this.pool.on('connect', (client) => client.on('error', () => undefined));
  }

  get prisma(): PrismaClient {
    return (this.client ??= new PrismaClient({ adapter: new PrismaPg(this.pool) }));
  }

  async query<Result = never>(text: string, values: readonly unknown[] = []): Promise<Result[]> {
    return (await this.pool.query(text, [...values])).rows as Result[];
  }

  /** Rejects if the database is away, or has not been migrated. */
  async check(): Promise<void> {
    await this.query('SELECT FROM feed_cursors LIMIT 1');
  }

  /** `work` runs again if it loses a deadlock, so it must do nothing outside the database. */
  transaction<Result>(
    work: (transaction: Transaction) => Promise<Result>,
    options: { isolationLevel?: Prisma.TransactionIsolationLevel; timeout?: number } = {},
  ): Promise<Result> {
    return retryDeadlocks(() =>
      this.prisma.$transaction(
        (prisma) => work({ prisma, query: (text, values = []) => prisma.$queryRawUnsafe(text, ...values) }),
        { maxWait: CONNECT_TIMEOUT_MS, timeout: TRANSACTION_TIMEOUT_MS, ...options },
      ),
    );
  }

  /** As `transaction`, for batches that need only SQL: going round Prisma saves over a quarter of the processor time. */
  batch<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    return retryDeadlocks(async () => {
      const client = await this.pool.connect();
      try {
        await client.query('BEGIN');
        const result = await work({
          query: async <Row>(text: string, values: readonly unknown[] = []) =>
            (await client.query(text, [...values])).rows as Row[],
        });
        await client.query('COMMIT');
        client.release();
        return result;
      } catch (error) {
        // Closing the connection rolls back, and works when the connection itself is what failed.
        client.release(true);
        throw error;
      }
    });
  }

  async close(): Promise<void> {
    await this.client?.$disconnect();
    await this.pool.end();
  }
}

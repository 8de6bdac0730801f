import { PrismaPg } from '@prisma/adapter-pg';
import type pg from 'pg';
import { APPLICATION_NAME, SessionPool } from '../connection/index.js';
import { PrismaClient, type Prisma } from '../generated/client.js';
import { isConflict, isDataFault, isIdleTimeout } from './errors.js';
import { queryThrough } from './prisma-sql.js';

const CONNECT_TIMEOUT_MS = 10_000;
const TRANSACTION_TIMEOUT_MS = 120_000;
/** How long a process may hold locks without a word to PostgreSQL, before it counts as frozen. */
export const FROZEN_AFTER_MS = 10_000;
const MAX_ATTEMPTS = 4;
const LOCK_WAIT_SHARE = 0.8;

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

/** Hand-written SQL on one of the driver's connections, or on its pool. */
export function sqlOn(client: pg.ClientBase | pg.Pool): Sql {
  return {
    query: async <Row>(text: string, values: readonly unknown[] = []) =>
      (await client.query(text, [...values])).rows as Row[],
  };
}

export interface DatabaseOptions {
  url: string;
  poolSize: number;
  frozenAfterMs?: number;
  /** Hears of a connection that failed while nobody was using it. */
  onError: (error: Error) => void;
}

export class Database implements Transaction {
  readonly pool: SessionPool;
  private readonly frozenAfterMs: number;
  private client?: PrismaClient;

  constructor(readonly options: DatabaseOptions) {
    this.frozenAfterMs = options.frozenAfterMs ?? FROZEN_AFTER_MS;
    this.pool = new SessionPool(options.url, {
      size: options.poolSize,
      applicationName: APPLICATION_NAME,
      settings: {
        // A frozen process would otherwise keep its row locks from those who take over its jobs.
        idle_in_transaction_session_timeout: this.frozenAfterMs,
        // Prisma's adapter writes and reads times without their zone, which is right only in UTC.
        timezone: 'UTC',
        datestyle: 'ISO',
      },
    });
    this.pool.on('error', options.onError);
  }

  get prisma(): PrismaClient {
    return (this.client ??= new PrismaClient({
      adapter: new PrismaPg(this.pool, { schema: this.pool.address.schema }),
    }));
  }

  query<Result = never>(text: string, values?: readonly unknown[]): Promise<Result[]> {
    return sqlOn(this.pool).query<Result>(text, values);
  }

  /** Rejects if the database is away or read-only, or has not been migrated. */
  async check(): Promise<void> {
    await this.query('SELECT FROM feed_cursors LIMIT 1');
  }

  /** `work` runs again if it loses a deadlock, so it must do nothing outside the database. */
  transaction<Result>(
    work: (transaction: Transaction) => Promise<Result>,
    options: { isolationLevel?: Prisma.TransactionIsolationLevel; timeout?: number } = {},
  ): Promise<Result> {
    return retryConflicts(() =>
      this.prisma.$transaction(
        (prisma) => work({ prisma, query: (text, values) => queryThrough(prisma, text, values) }),
        { maxWait: CONNECT_TIMEOUT_MS, timeout: TRANSACTION_TIMEOUT_MS, ...options },
      ),
    );
  }

  /** As `transaction`, for batches that need only SQL: going round Prisma saves over a quarter of the processor time. */
  batch<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    // A frozen process's waiting batch must give up before its other batch is ended, or it would inherit those locks.
    const begin = `BEGIN; SET LOCAL lock_timeout = ${Math.round(this.frozenAfterMs * LOCK_WAIT_SHARE)}`;
    return retryConflicts(() => this.runBatch(work, begin)).catch((error: unknown) => {
      if (!isIdleTimeout(error)) throw error;
      // This process lives, so it may only have been slow, and under the same limit it would never finish.
      return this.runBatch(work, `BEGIN; SET LOCAL idle_in_transaction_session_timeout = ${TRANSACTION_TIMEOUT_MS}`);
    });
  }

  async close(): Promise<void> {
    await this.client?.$disconnect();
    await this.pool.end();
  }

  private async runBatch<Result>(work: (sql: Sql) => Promise<Result>, begin: string): Promise<Result> {
    const client = await this.pool.connect();
    // Why a connection ended between two queries is told only here. The next query just finds it closed.
    let ended: Error | undefined;
    const onError = (error: Error): void => void (ended ??= error);
    client.on('error', onError);
    try {
      await client.query(begin);
      const result = await work(sqlOn(client));
      // After a failed statement that `work` caught, COMMIT rolls back and reports no error.
      if ((await client.query('COMMIT')).command !== 'COMMIT') throw new Error('The transaction was rolled back.');
      client.off('error', onError).release();
      return result;
    } catch (error) {
      // Closing the connection rolls back, and works when the connection itself is what failed.
      client.release(true);
      throw ended && isIdleTimeout(ended) ? ended : error;
    }
  }
}

/** Runs `work` under a savepoint. After a data fault it is undone, and the transaction goes on with `recover`. */
export async function tryOrRecover<Result>(
  sql: Sql,
  work: () => Promise<Result>,
  recover: (error: unknown) => Promise<Result>,
): Promise<Result> {
  await sql.query('SAVEPOINT attempt');
  try {
    const result = await work();
    await sql.query('RELEASE attempt');
    return result;
  } catch (error) {
    if (!isDataFault(error)) throw error;
    await sql.query('ROLLBACK TO attempt');
    await sql.query('RELEASE attempt');
    return recover(error);
  }
}

/** Locks are taken in order of id, but a transaction that also registers devices takes them in two rounds. */
async function retryConflicts<Result>(attempt: () => Promise<Result>): Promise<Result> {
  for (let attempts = 1; ; attempts++) {
    try {
      return await attempt();
    } catch (error) {
      if (attempts === MAX_ATTEMPTS || !isConflict(error)) throw error;
    }
  }
}

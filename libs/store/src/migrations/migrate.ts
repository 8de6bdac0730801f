import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { readMigrations, type Migration } from './migration-files.js';
import { MigrationError, pendingMigrations, type AppliedMigration } from './pending.js';

// `prisma migrate` needs a native engine that npm does not carry. The lock and the history table are Prisma's, so that
// either tool can continue the other's work.
const PRISMA_LOCK = 72_707_369;
const CREATE_HISTORY = `
  CREATE TABLE IF NOT EXISTS _prisma_migrations (
    id varchar(36) PRIMARY KEY,
    checksum varchar(64) NOT NULL,
    finished_at timestamptz,
    migration_name varchar(255) NOT NULL,
    logs text,
    rolled_back_at timestamptz,
    started_at timestamptz NOT NULL DEFAULT now(),
    applied_steps_count int NOT NULL DEFAULT 0
  )`;

const CONNECT_TIMEOUT_MS = 10_000;

/** Applies the migrations that a database lacks, each whole or not at all, and returns their names. Safe to race. */
export async function migrate(databaseUrl: string, migrations = readMigrations()): Promise<string[]> {
  const client = await connect(databaseUrl);
  return migrateOn(client, migrations).finally(() => client.end());
}

/** As `migrate`. The caller must close the connection, which releases the lock and undoes a migration that failed. */
export async function migrateOn(client: pg.Client, migrations: Migration[]): Promise<string[]> {
  await client.query('SELECT pg_advisory_lock($1)', [PRISMA_LOCK]);
  await client.query(CREATE_HISTORY);
  const pending = pendingMigrations(migrations, await readHistory(client));
  for (const migration of pending) await apply(client, migration);
  return pending.map(({ name }) => name);
}

/** The names of this release's migrations that a database lacks. Changes nothing. */
export async function missingMigrations(databaseUrl: string): Promise<string[]> {
  const client = await connect(databaseUrl);
  const applied = await readHistory(client).finally(() => client.end());
  return readMigrations()
    .map(({ name }) => name)
    .filter((name) => !applied.some((row) => row.name === name && row.finished));
}

/** A connection for work that may take long, free of any limits on time that the server sets for its sessions. */
export async function connect(databaseUrl: string): Promise<pg.Client> {
  const client = new pg.Client({ connectionString: databaseUrl, connectionTimeoutMillis: CONNECT_TIMEOUT_MS });
  // A lost connection also fails the query in flight, which reports it.
  client.on('error', () => {});
  await client.connect().catch((cause: unknown) => {
    throw new MigrationError(`Cannot use the PostgreSQL at ${client.host}:${client.port}`, { cause });
  });
  await client.query('SET statement_timeout = 0; SET idle_in_transaction_session_timeout = 0');
  return client;
}

export async function readHistory(client: pg.Client): Promise<AppliedMigration[]> {
  const { rowCount } = await client.query(`SELECT WHERE to_regclass('_prisma_migrations') IS NOT NULL`);
  if (rowCount === 0) return [];
  const { rows } = await client.query<AppliedMigration>(`
    SELECT migration_name AS name, checksum, finished_at IS NOT NULL AS finished
    FROM _prisma_migrations WHERE rolled_back_at IS NULL ORDER BY migration_name`);
  return rows;
}

async function apply(client: pg.Client, { name, sql, checksum }: Migration): Promise<void> {
  await client.query('BEGIN');
  await client.query(sql).catch((cause: unknown) => {
    throw new MigrationError(`Migration ${name} failed and was undone`, { cause });
  });
  await client.query(
    `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
     VALUES ($1, $2, $3, clock_timestamp(), 1)`,
    [randomUUID(), checksum, name],
  );
  await client.query('COMMIT');
}

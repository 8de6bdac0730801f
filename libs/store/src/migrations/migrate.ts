import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { openSession, type SessionOptions } from '../connection/index.js';
import { AFTER_CONVERSION, convertHistory, type OnProgress } from '../conversion/convert.js';
import { sqlOn } from '../database/database.js';
import { readMigrations, type Migration } from './migration-files.js';
import {
  checkNamesFree,
  checkNotElsewhere,
  checkVersionAndRights,
  describePlace,
  foreignHistory,
} from './obstacles.js';
import { isOwnMigration } from './own-objects.js';
import { MigrationError, pendingMigrations, type AppliedMigration } from './pending.js';

// `prisma migrate` needs a native engine that npm does not carry. The lock and the history table are Prisma's, so that
// either tool can continue the other's work.
const PRISMA_LOCK = 72_707_369;
const FIRST_MIGRATION = '0001_timelines';
const INSUFFICIENT_PRIVILEGE = '42501';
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

/** Applies the migrations that a database lacks, each whole or not at all, and returns their names. Safe to race. */
export async function migrate(
  databaseUrl: string,
  migrations = readMigrations(),
  onProgress?: OnProgress,
): Promise<string[]> {
  const client = await connect(databaseUrl);
  return migrateOn(client, migrations, onProgress).finally(() => client.end());
}

/** As `migrate`. The caller must close the connection, which releases the lock and undoes a migration that failed. */
export async function migrateOn(
  client: pg.Client,
  migrations: Migration[],
  onProgress?: OnProgress,
): Promise<string[]> {
  await client.query('SELECT pg_advisory_lock($1)', [PRISMA_LOCK]);
  const pending = pendingMigrations(migrations, await readHistory(client));
  if (pending.length > 0) {
    const place = await describePlace(client);
    checkVersionAndRights(place);
    await checkNamesFree(client, migrations, pending);
    if (!place.schemaExists) await client.query(`CREATE SCHEMA ${pg.escapeIdentifier(place.schema)}`);
    await client.query(CREATE_HISTORY);
  }
  for (const migration of pending) {
    if (migration.name === AFTER_CONVERSION) await convert(client, onProgress);
    await apply(client, migration);
  }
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
export function connect(databaseUrl: string, { settings, onlyReads }: SessionOptions = {}): Promise<pg.Client> {
  const unlimited = { statement_timeout: 0, lock_timeout: 0, idle_in_transaction_session_timeout: 0 };
  return openSession(databaseUrl, { settings: { ...unlimited, ...settings }, onlyReads });
}

/** dozefleet's migrations in a database. Throws if there are none because the URL leads to the wrong schema. */
export async function readHistory(client: pg.Client): Promise<AppliedMigration[]> {
  const { rowCount } = await client.query(`SELECT WHERE to_regclass('_prisma_migrations') IS NOT NULL`);
  const rows = rowCount === 0 ? [] : await readHistoryTable(client);
  // Another application that came later may have added its own rows.
  if (rows.some(({ name }) => name === FIRST_MIGRATION)) return rows.filter(isOwnMigration);
  await checkNotElsewhere(client, await describePlace(client));
  if (rows[0]) throw foreignHistory(`it lists ${rows[0].name}`);
  return [];
}

async function readHistoryTable(client: pg.Client): Promise<AppliedMigration[]> {
  try {
    const { rows } = await client.query<AppliedMigration>(`
      SELECT migration_name AS name, checksum, finished_at IS NOT NULL AS finished
      FROM _prisma_migrations WHERE rolled_back_at IS NULL ORDER BY migration_name`);
    return rows;
  } catch (error) {
    if (!(error instanceof pg.DatabaseError && error.code === INSUFFICIENT_PRIVILEGE)) throw error;
    throw foreignHistory('this role may not read it');
  }
}

async function convert(client: pg.Client, onProgress?: OnProgress): Promise<void> {
  await convertHistory(sqlOn(client), onProgress).catch((cause: unknown) => {
    throw new MigrationError('Converting history failed. Nothing is lost, and the next try goes on from here', {
      cause,
    });
  });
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

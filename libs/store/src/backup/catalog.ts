import pg from 'pg';
import { BackupError, type Header } from './format.js';

const CONNECT_TIMEOUT_MS = 10_000;

export interface Table {
  name: string;
  columns: string[];
  /** The tables that its foreign keys refer to. */
  parents: string[];
}

/** A connection of its own, free of the services' limit on idle transactions. */
export async function connect(url: string): Promise<pg.Client> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: CONNECT_TIMEOUT_MS });
  // A lost connection also fails the query in flight, which reports it.
  client.on('error', () => undefined);
  await client.connect().catch((cause: unknown) => {
    throw new Error(`Cannot connect to PostgreSQL at ${client.host}:${client.port}`, { cause });
  });
  // COPY text must read the same whatever the two servers' defaults are.
  await client.query(`SET datestyle = ISO; SET intervalstyle = postgres; SET extra_float_digits = 3;
    SET statement_timeout = 0; SET idle_in_transaction_session_timeout = 0`);
  return client;
}

export async function appliedMigrations(client: pg.Client): Promise<Header['migrations']> {
  const { rowCount } = await client.query(`SELECT WHERE to_regclass('_prisma_migrations') IS NOT NULL`);
  if (rowCount === 0) return [];
  const { rows } = await client.query<Header['migrations'][number]>(
    `SELECT migration_name AS name, checksum FROM _prisma_migrations
     WHERE finished_at IS NOT NULL AND rolled_back_at IS NULL ORDER BY migration_name`,
  );
  return rows;
}

/** Every table of the product, each after those that it refers to. The queues' tables are in another schema. */
export async function listTables(client: pg.Client): Promise<Table[]> {
  const { rows } = await client.query<Table>(
    `SELECT relname::text AS name,
       array(SELECT attname::text FROM pg_attribute
             WHERE attrelid = class.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = '' ORDER BY attnum) AS columns,
       array(SELECT parent.relname::text FROM pg_constraint JOIN pg_class AS parent ON parent.oid = confrelid
             WHERE conrelid = class.oid AND confrelid <> class.oid) AS parents
     FROM pg_class AS class
     WHERE relnamespace = current_schema()::regnamespace AND relkind = 'r' AND relname <> '_prisma_migrations'
     ORDER BY relname`,
  );
  const ordered = new Map<string, Table>();
  while (ordered.size < rows.length) {
    const next = rows.find(({ name, parents }) => !ordered.has(name) && parents.every((parent) => ordered.has(parent)));
    if (!next) throw new BackupError('The foreign keys form a circle, or lead out of the schema.');
    ordered.set(next.name, next);
  }
  return [...ordered.values()];
}

/** What follows the word COPY. */
export function copyTarget(table: string, columns: readonly string[]): string {
  return `${pg.escapeIdentifier(table)} (${columns.map(pg.escapeIdentifier).join(', ')})`;
}

import pg from 'pg';
import { connect, readHistory } from '../migrations/index.js';
import { BackupError, type Header } from './format.js';

export interface Table {
  name: string;
  columns: string[];
  /** The tables that its foreign keys refer to. */
  parents: string[];
}

/** A connection on which COPY text reads the same, whatever the two servers' defaults are. */
export async function connectForCopy(url: string): Promise<pg.Client> {
  const client = await connect(url);
  await client.query(
    `SET datestyle = ISO; SET intervalstyle = postgres; SET timezone = 'UTC'; SET extra_float_digits = 3`,
  );
  return client;
}

export async function appliedMigrations(client: pg.Client): Promise<Header['migrations']> {
  const history = await readHistory(client);
  return history.filter(({ finished }) => finished).map(({ name, checksum }) => ({ name, checksum }));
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

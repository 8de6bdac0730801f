import { pipeline } from 'node:stream/promises';
import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { APPLICATION_NAME } from '../database/frozen.js';
import { migrateOn, readMigrations, type Migration } from '../migrations/index.js';
import { appliedMigrations, connectForCopy, copyTarget, listTables } from './catalog.js';
import { BackupError, readBackup, type BackupRecord, type Header } from './format.js';

export interface Restored {
  createdAt: string;
  devices: number;
}

/**
 * Loads a backup, whole or not at all, and then applies the migrations that are newer than it. A database that holds
 * anything is refused, unless `replace` is set.
 */
export async function restoreDatabase(
  url: string,
  text: AsyncIterable<string>,
  { replace = false, migrations = readMigrations() } = {},
): Promise<Restored> {
  const { header, records } = await readBackup(text);
  const ofBackup = migrationsOf(header, migrations);
  const client = await connectForCopy(url);
  try {
    await checkTarget(client, header, replace);
    await migrateOn(client, ofBackup);

    await client.query('BEGIN');
    const tables = (await listTables(client)).map(({ name }) => pg.escapeIdentifier(name));
    await client.query(`TRUNCATE ${tables.join(', ')} RESTART IDENTITY`);
    await load(client, records);
    await client.query('COMMIT');

    await migrateOn(client, migrations);
    await client.query(`ANALYZE ${tables.join(', ')}`);
    const { rows } = await client.query<{ devices: number }>('SELECT count(*)::int AS devices FROM devices');
    return { createdAt: header.createdAt, devices: rows[0]?.devices ?? 0 };
  } finally {
    await client.end();
  }
}

function migrationsOf(header: Header, known: readonly Migration[]): Migration[] {
  return header.migrations.map(({ name, checksum }) => {
    const migration = known.find((candidate) => candidate.name === name && candidate.checksum === checksum);
    if (!migration) throw new BackupError(`It is from a newer release: this one lacks its migration ${name}.`);
    return migration;
  });
}

async function checkTarget(client: pg.Client, header: Header, replace: boolean): Promise<void> {
  const finds = async (text: string, values: unknown[] = []) => (await client.query(text, values)).rowCount !== 0;
  const services = 'SELECT FROM pg_stat_activity WHERE datname = current_database() AND application_name = $1';
  if (await finds(services, [APPLICATION_NAME]))
    throw new BackupError('Services are using the database. Stop them first.');

  const applied = await appliedMigrations(client);
  if (applied.length > header.migrations.length) {
    throw new BackupError('The database has a newer schema than the backup. Restore into a new, empty database.');
  }
  if (applied.length === 0 || replace) return;
  if (await finds('SELECT WHERE EXISTS (SELECT FROM devices) OR EXISTS (SELECT FROM audit_entries)')) {
    throw new BackupError('The database is not empty. Give --replace to discard what it holds.');
  }
}

async function load(client: pg.Client, records: AsyncIterable<BackupRecord>): Promise<void> {
  const iterator = records[Symbol.asyncIterator]();
  async function next(): Promise<BackupRecord> {
    const result = await iterator.next();
    if (result.done) throw new BackupError('It is cut short.');
    return result.value;
  }

  let record = await next();
  async function* piecesOfTable(): AsyncGenerator<string> {
    for (record = await next(); 'text' in record; record = await next()) yield record.text;
  }
  while ('table' in record) {
    await pipeline(
      piecesOfTable,
      client.query(copyFrom(`COPY ${copyTarget(record.table, record.columns)} FROM STDIN`)),
    );
  }

  // Reading to the very end is what has gzip's checksum verified.
  if (!('sequences' in record) || !(await iterator.next()).done) throw new BackupError('It is damaged.');
  for (const [name, value] of Object.entries(record.sequences)) {
    await client.query('SELECT setval($1, $2)', [pg.escapeIdentifier(name), value]);
  }
}

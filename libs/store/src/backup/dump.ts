import { to as copyTo } from 'pg-copy-streams';
import { appliedMigrations, connectForCopy, copyTarget, listTables } from './catalog.js';
import { BackupError, encodeLine, FORMAT_NAME, FORMAT_VERSION } from './format.js';

/** The lines of a backup, all as of one instant. Services may run meanwhile, and are not held up. */
export async function* dumpDatabase(url: string): AsyncGenerator<string> {
  const client = await connectForCopy(url);
  try {
    await client.query('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY');
    const migrations = await appliedMigrations(client);
    if (migrations.length === 0) throw new BackupError('The database has never been migrated, so it holds nothing.');
    yield encodeLine({ format: FORMAT_NAME, version: FORMAT_VERSION, createdAt: new Date().toISOString(), migrations });

    for (const { name, columns } of await listTables(client)) {
      yield encodeLine({ table: name, columns });
      const rows = client.query(copyTo(`COPY ${copyTarget(name, columns)} TO STDOUT`)).setEncoding('utf8');
      for await (const text of rows as AsyncIterable<string>) yield encodeLine({ text });
    }

    // Sequences ignore the snapshot. Read last, they are ahead of every row in it.
    const { rows } = await client.query<{ name: string; value: string }>(
      `SELECT sequencename AS name, last_value::text AS value FROM pg_sequences
       WHERE schemaname = current_schema() AND last_value IS NOT NULL`,
    );
    yield encodeLine({ sequences: Object.fromEntries(rows.map(({ name, value }) => [name, value])) });
  } finally {
    await client.end();
  }
}

import { randomBytes } from 'node:crypto';
import pg from 'pg';

/** Runs SQL on a connection of its own and returns the rows. */
export async function query(url: string, sql: string, values?: unknown[]) {
  const client = new pg.Client({ connectionString: url });
  await client.connect();
  try {
    return (await client.query(sql, values)).rows;
  } finally {
    await client.end();
  }
}

/** Makes a database for one test or file, on the server that the whole run shares. */
export async function createDatabase({ migrated = true } = {}) {
  const template = new URL(process.env.DOZEFLEET_TEST_TEMPLATE_URL!);
  const urlOf = (database: string) => new URL(database, template).href;
  const name = `test_${randomBytes(6).toString('hex')}`;
  const source = migrated ? template.pathname.slice(1) : 'template0';
  await query(urlOf('postgres'), `CREATE DATABASE ${name} TEMPLATE ${source}`);
  return {
    url: urlOf(name),
    async drop() {
      await query(urlOf('postgres'), `DROP DATABASE IF EXISTS ${name} WITH (FORCE)`);
    },
  };
}

import { randomBytes } from 'node:crypto';
import pg from 'pg';

/** A new connection costs as much as a hundred queries, so one is kept for as long as a test polls. */
const KEPT_MS = 200;
const pools = new Map<string, pg.Pool>();

/** Runs SQL apart from any service, and returns the rows. */
export async function query(url: string, sql: string, values?: unknown[]) {
  const pool =
    pools.get(url) ?? new pg.Pool({ connectionString: url, idleTimeoutMillis: KEPT_MS }).on('error', () => {});
  pools.set(url, pool);
  return (await pool.query(sql, values)).rows;
}

/** Makes a database for one test or file, on the server that the whole run shares. */
export async function createDatabase({ migrated = true } = {}) {
  const template = new URL(process.env.DOZEFLEET_TEST_TEMPLATE_URL!);
  const urlOf = (database: string) => new URL(database, template).href;
  const name = `test_${randomBytes(6).toString('hex')}`;
  const source = migrated ? template.pathname.slice(1) : 'template0';
  await query(urlOf('postgres'), `CREATE DATABASE ${name} TEMPLATE ${source} STRATEGY file_copy`);
  return {
    url: urlOf(name),
    async drop() {
      await query(urlOf('postgres'), `DROP DATABASE IF EXISTS ${name} WITH (FORCE)`);
    },
  };
}

import { Queues } from '#queue/connection';
import { startScratchPostgres } from '../../scripts/scratch-postgres.js';

/** Starts one PostgreSQL for the whole run. Its migrated database is the template that `createDatabase` copies. */
export default async function setUp() {
  globalThis.scratchPostgres = await startScratchPostgres();
  const { url } = globalThis.scratchPostgres;
  process.env.DOZEFLEET_TEST_TEMPLATE_URL = url;
  // Each service would otherwise make the queues' tables anew. The tests of `up` and `migrate` still begin without them.
  const queues = new Queues({ databaseUrl: url, onError: console.error, onWarning: console.warn });
  await queues.start();
  await queues.close();
}

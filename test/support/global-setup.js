import { startScratchPostgres } from '../../scripts/scratch-postgres.js';

/** Starts one PostgreSQL for the whole run. Its migrated database is the template that `createDatabase` copies. */
export default async function setUp() {
  globalThis.scratchPostgres = await startScratchPostgres();
  process.env.DOZEFLEET_TEST_TEMPLATE_URL = globalThis.scratchPostgres.url;
}

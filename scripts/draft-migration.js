// Prints the SQL that the Prisma schema needs beyond the existing migrations. Given a name such as 0042_regions, it
// also saves that SQL as the migration of that name.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './run.js';
import { diffAgainstSchema } from './schema-diff.js';
import { startScratchPostgres } from './scratch-postgres.js';

const [name] = process.argv.slice(2);
if (name !== undefined && !/^\d{4}_\w+$/.test(name)) {
  console.error('Name the migration with its number and a word, such as 0042_regions.');
  process.exit(2);
}

const postgres = await startScratchPostgres();
const sql = await diffAgainstSchema(postgres.url).finally(postgres.stop);

console.log(sql ?? 'The migrations match the schema.');
if (sql && name) {
  const folder = join(root, 'prisma/migrations', name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'migration.sql'), sql);
  console.log(`Saved as prisma/migrations/${name}/migration.sql`);
}

import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

export interface Migration {
  name: string;
  sql: string;
  checksum: string;
}

const PACKAGED = join(dirname(createRequire(import.meta.url).resolve('#package.json')), 'prisma', 'migrations');

/** The migrations in a folder, by default those of this release, in the order that they apply. */
export function readMigrations(folder = PACKAGED): Migration[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map((entry) => entry.name)
    .sort()
    .map((name) => {
      // A checkout with Windows line ends holds the same migration.
      const sql = readFileSync(join(folder, name, 'migration.sql'), 'utf8').replaceAll('\r\n', '\n');
      return { name, sql, checksum: createHash('sha256').update(sql).digest('hex') };
    });
}

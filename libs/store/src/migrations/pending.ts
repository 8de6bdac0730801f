import type { Migration } from './migration-files.js';

export class MigrationError extends Error {}

export interface AppliedMigration {
  name: string;
  checksum: string;
  finished: boolean;
}

/** The migrations still to apply. Throws unless the database's history is one that this release can continue. */
export function pendingMigrations(known: Migration[], applied: AppliedMigration[]): Migration[] {
  for (const { name, checksum, finished } of applied) {
    const migration = known.find((candidate) => candidate.name === name);
    if (!migration) {
      throw new MigrationError(
        `The database is from a newer release: it has migration ${name}, which this one lacks. Upgrade dozefleet.`,
      );
    }
    if (migration.checksum !== checksum) {
      throw new MigrationError(
        `Migration ${name} has changed since it was applied to this database. Restore it, and make the change in a new one.`,
      );
    }
    if (!finished) {
      throw new MigrationError(`Migration ${name} was left half done. Mend it with \`prisma migrate resolve\`.`);
    }
  }
  return known.filter(({ name }) => !applied.some((row) => row.name === name));
}

export { connect, migrate, migrateOn, missingMigrations, readHistory } from './migrate.js';
export { readMigrations, type Migration } from './migration-files.js';

export { migrate, missingMigrations } from './migrate.js';
export { readMigrations, type Migration } from './migration-files.js';

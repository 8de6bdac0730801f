export { connect, migrate, migrateOn, missingMigrations, readHistory } from './migrate.js';
export { readMigrations, type Migration } from './migration-files.js';
export { isOwnMigration, ownObjects } from './own-objects.js';
export type { OnProgress } from '../conversion/convert.js';

import { migrate } from '#store/migrations';
import { print } from '../common/index.js';
import { requireDatabaseUrl, withSettings } from './settings.js';

export function migrateDatabase(): Promise<void> {
  return withSettings(async (settings) => {
    for (const name of await migrate(requireDatabaseUrl(settings))) print(`Applied ${name}`);
    print('The database is up to date.');
  });
}

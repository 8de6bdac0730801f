import { startEmbeddedPostgres } from '#platform/embedded';
import { BackupError, restoreDatabase } from '#store/backup';
import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { dataFolder } from '../common/data-folder.js';
import { formatTime, print, UsageError } from '../common/index.js';
import { withSettings } from '../serve/settings.js';

async function* readText(file: string): AsyncGenerator<string> {
  try {
    // A failure of either stream comes out of the iteration.
    yield* pipeline(createReadStream(file), createGunzip(), () => undefined).setEncoding('utf8');
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new BackupError(code.startsWith('Z_') ? `It is damaged, or not a dozefleet backup (${message}).` : message);
  }
}

async function load(url: string, file: string, replace: boolean): Promise<void> {
  const { createdAt, devices } = await restoreDatabase(url, readText(file), { replace }).catch((error: unknown) => {
    throw error instanceof BackupError ? new UsageError(`Cannot restore ${file}. ${error.message}`) : error;
  });
  print(`Restored the backup of ${formatTime(createdAt)}. Devices: ${devices.toLocaleString('en')}.`);
}

export function restore(file: string, { replace = false }: { replace?: boolean }): Promise<void> {
  return withSettings(async ({ databaseUrl }) => {
    if (databaseUrl) return load(databaseUrl, file, replace);
    const server = await startEmbeddedPostgres({ dataDir: dataFolder() });
    await load(server.url, file, replace).finally(() => server.stop());
  });
}

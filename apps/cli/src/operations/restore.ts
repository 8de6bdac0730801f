import { startEmbeddedPostgres } from '#platform/embedded';
import { BackupError, restoreDatabase } from '#store/backup';
import { createReadStream } from 'node:fs';
import { access, constants } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { dataFolder } from '../common/data-folder.js';
import { formatTime, print, unreadable, UsageError } from '../common/index.js';
import { showConversion } from '../serve/migrate.js';
import { withSettings } from '../serve/settings.js';

async function* readText(file: string): AsyncGenerator<string> {
  try {
    // A failure of either stream comes out of the iteration.
    yield* pipeline(file === '-' ? process.stdin : createReadStream(file), createGunzip(), () => undefined).setEncoding(
      'utf8',
    );
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    if (!code.startsWith('Z_')) throw unreadable(file, error);
    throw new BackupError(`It is damaged, or not a dozefleet backup (${message}).`);
  }
}

async function load(url: string, file: string, replace: boolean): Promise<void> {
  const { createdAt, devices, leftOut } = await restoreDatabase(url, readText(file), {
    replace,
    onProgress: showConversion(),
  }).catch((error: unknown) => {
    throw error instanceof BackupError
      ? new UsageError(`Cannot restore ${file === '-' ? 'the input' : file}. ${error.message}`)
      : error;
  });
  print(`Restored the backup of ${formatTime(createdAt)}. Devices: ${devices.toLocaleString('en')}.`);
  if (leftOut.length > 0) print(`Left out these tables of other applications: ${leftOut.join(', ')}.`);
}

/** A mistyped name must not leave a new, empty database behind. */
async function checkSource(file: string): Promise<void> {
  if (file !== '-') {
    await access(file, constants.R_OK).catch((error: unknown) => {
      throw unreadable(file, error);
    });
  } else if (process.stdin.isTTY) {
    throw new UsageError('A backup cannot be typed. Redirect it from a file, and give `docker compose run` -T.');
  }
}

export function restore(file: string, { replace = false }: { replace?: boolean }): Promise<void> {
  return withSettings(async ({ databaseUrl }) => {
    await checkSource(file);
    if (databaseUrl) return load(databaseUrl, file, replace);
    const server = await startEmbeddedPostgres({ dataDir: dataFolder() });
    await load(server.url, file, replace).finally(() => server.stop());
  });
}

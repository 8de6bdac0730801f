import { DataFolderInUseError, embeddedDatabaseUrl, startEmbeddedPostgres } from '#platform/embedded';
import { dumpDatabase } from '#store/backup';
import { createWriteStream, existsSync } from 'node:fs';
import { rename, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { dataFolder } from '../common/data-folder.js';
import { CliError, describeWriteFault, print, UsageError } from '../common/index.js';
import { withSettings } from '../serve/settings.js';

/** The file appears only once it is complete and on disk, so an earlier backup of the same name is never half replaced. */
async function write(url: string, file: string): Promise<void> {
  const draft = `${file}.${process.pid}.partial`;
  try {
    // It holds the webhooks' secrets.
    await pipeline(dumpDatabase(url), createGzip({ level: 3 }), createWriteStream(draft, { mode: 0o600, flush: true }));
    await rename(draft, file);
  } catch (cause) {
    await rm(draft, { force: true });
    if ((cause as NodeJS.ErrnoException).path === draft) {
      throw new UsageError(`Cannot write ${file}: ${describeWriteFault(cause)}.`);
    }
    throw new CliError(`Cannot back up to ${file}`, undefined, { cause });
  }
}

/** Uses the embedded server of a running `up`, or else starts it for as long as the backup takes. */
async function writeFromEmbedded(file: string): Promise<void> {
  const dataDir = dataFolder();
  if (!existsSync(join(dataDir, 'postgres'))) {
    throw new UsageError(`There is no database in ${dataDir}. Set DOZEFLEET_DATA_DIR, or DATABASE_URL.`);
  }
  const server = await startEmbeddedPostgres({ dataDir }).catch((error: unknown) => {
    const url = embeddedDatabaseUrl(dataDir);
    if (!(error instanceof DataFolderInUseError) || url === undefined) throw error;
    return { url, stop: () => Promise.resolve() };
  });
  await write(server.url, file).finally(() => server.stop());
}

export function backUp(file: string): Promise<void> {
  return withSettings(async ({ databaseUrl }) => {
    await (databaseUrl ? write(databaseUrl, file) : writeFromEmbedded(file));
    print(`Saved ${file} (${(await stat(file)).size.toLocaleString('en')} bytes).`);
  });
}

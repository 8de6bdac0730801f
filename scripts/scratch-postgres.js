import { startEmbeddedPostgres } from '#platform/embedded';
import { migrate } from '#store/migrations';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Starts a PostgreSQL with a migrated database, which is deleted on `stop`. */
export async function startScratchPostgres() {
  const dataDir = await mkdtemp(join(tmpdir(), 'dozefleet-scratch-'));
  const server = await startEmbeddedPostgres({
    dataDir,
    settings: { fsync: 'off', full_page_writes: 'off', max_connections: 400 },
  });
  const stop = async () => {
    await server.stop();
    await rm(dataDir, { recursive: true, force: true });
  };
  try {
    await migrate(server.url);
  } catch (error) {
    await stop();
    throw error;
  }
  return { url: server.url, stop };
}

import { embeddedDatabaseUrl, startEmbeddedPostgres } from '#platform/embedded';
import { claimServer } from '#store/embedded';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { query } from '../support/database.js';

// mkdtemp makes a folder that only its owner may enter, like root's home.
const home = mkdtempSync(join(tmpdir(), 'dozefleet-embedded-'));
const dataDir = join(home, 'data');
const pidFile = join(dataDir, 'postgres/postmaster.pid');
const start = (folder = dataDir) => startEmbeddedPostgres({ dataDir: folder });
const kept = (url) => query(url, 'SELECT note FROM kept');

let server;
beforeAll(async () => {
  server = await start();
  await query(server.url, `CREATE TABLE kept AS SELECT 'søvn' AS note`);
});
afterAll(async () => {
  await server.stop();
  rmSync(home, { recursive: true });
});

describe('the embedded PostgreSQL', () => {
  it('lets in only those who can read its password', async () => {
    expect(embeddedDatabaseUrl(dataDir)).toBe(server.url);
    await expect(kept(server.url.replace(/:\w+@/, ':wrong@'))).rejects.toThrow('password authentication failed');
  });

  it('refuses a second owner and leaves the first alone', async () => {
    await expect(start()).rejects.toThrow(`The data folder ${dataDir} is in use`);
    expect(await kept(server.url)).toEqual([{ note: 'søvn' }]);
  });

  it('does not take a server that is out of connections for a dead one', async () => {
    const clients = [];
    try {
      for (let full = false; !full;) {
        const client = new pg.Client({ connectionString: server.url });
        await client.connect().then(
          () => clients.push(client),
          () => (full = true),
        );
      }
      expect(await claimServer(server.url, 'any')).toBe('busy');
    } finally {
      await Promise.all(clients.map((client) => client.end()));
    }
  });

  it("starts a copy of a folder in use without touching the original's server", async () => {
    const copy = join(home, 'copy');
    await query(server.url, 'CHECKPOINT');
    cpSync(dataDir, copy, { recursive: true });
    const other = await start(copy);
    const rows = await kept(other.url).finally(other.stop);
    expect(rows).toEqual(await kept(server.url));
  });

  it('stops a server that has lost its owner', async () => {
    const orphan = server;
    await query(orphan.url, `SELECT pg_terminate_backend(pid, 5000) FROM pg_locks WHERE locktype = 'advisory'`);
    server = await start();
    expect(await orphan.ended).toEqual(expect.any(String));
    await orphan.stop();
    expect(await kept(server.url)).toHaveLength(1);
  });

  it('recovers from a crash, even when another process has taken its pid', async () => {
    const [pid, ...rest] = readFileSync(pidFile, 'utf8').split('\n');
    process.kill(Number(pid), 'SIGKILL');
    await server.ended;
    await server.stop();
    const bystander = spawn('sleep', ['600']);
    writeFileSync(pidFile, [bystander.pid, ...rest].join('\n'));

    server = await start().finally(() => bystander.kill('SIGHUP'));
    expect(await once(bystander, 'exit')).toEqual([null, 'SIGHUP']);
    expect(await kept(server.url)).toHaveLength(1);
  });

  it('shuts down cleanly', async () => {
    await server.stop();
    expect(existsSync(pidFile)).toBe(false);
  });
});

import pg from 'pg';

const OWNER_LOCK = 0x646f7a65;
/** Starting or stopping, and out of connections. Taken for absent, such a server would lose its pid file. */
const BUSY_STATES = ['57P03', '53300'];
const CONNECT_TIMEOUT_MS = 5000;

export interface Claim {
  ensureDatabase(name: string): Promise<void>;
  release(): Promise<void>;
}

/** `busy` takes no connection just now; `taken` has a living owner; `absent` means that the server is not at that address. */
export type Refusal = 'absent' | 'busy' | 'taken';

/**
 * Makes this process the one owner of an embedded server. The claim is a session lock, so unlike a lock file it ends
 * with the process, however that ends.
 */
export async function claimServer(url: string, clusterName: string): Promise<Claim | Refusal> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: CONNECT_TIMEOUT_MS });
  // The owner learns of the server's end from its process.
  client.on('error', () => {});
  const refusal = await lock(client, clusterName).catch((error: unknown) =>
    error instanceof pg.DatabaseError && BUSY_STATES.includes(error.code ?? '') ? 'busy' : 'absent',
  );
  if (refusal) {
    await client.end();
    return refusal;
  }
  return {
    async ensureDatabase(name) {
      const { rowCount } = await client.query('SELECT FROM pg_database WHERE datname = $1', [name]);
      if (rowCount === 0) await client.query(`CREATE DATABASE ${pg.escapeIdentifier(name)}`);
    },
    release: () => client.end(),
  };
}

async function lock(client: pg.Client, clusterName: string): Promise<Refusal | undefined> {
  await client.connect();
  const { rows } = await client.query<{ locked: boolean }>(
    `SELECT pg_try_advisory_lock($1) AS locked WHERE current_setting('cluster_name') = $2`,
    [OWNER_LOCK, clusterName],
  );
  if (!rows[0]) return 'absent';
  return rows[0].locked ? undefined : 'taken';
}

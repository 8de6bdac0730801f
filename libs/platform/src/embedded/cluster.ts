import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { chown, mkdir, mkdtemp, rename, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { launch, type Installation } from './installation.js';

export const DATABASE = 'dozefleet';
const USER = 'dozefleet';
const PASSWORD_FILE = 'dozefleet.password';

/** The folder of PostgreSQL's own files, within a data folder. */
export class Cluster {
  readonly folder: string;
  readonly pidFile: string;

  constructor(dataDir: string) {
    this.folder = resolve(dataDir, 'postgres');
    this.pidFile = join(this.folder, 'postmaster.pid');
  }

  /** Tells this folder's server from that of a copy of the folder, which has the same password and pid file. */
  get name(): string {
    return `dozefleet-${statSync(this.folder, { bigint: true }).ino}`;
  }

  url(port: number, database = 'postgres'): string {
    const password = readFileSync(join(this.folder, PASSWORD_FILE), 'utf8');
    return `postgresql://${USER}:${password}@127.0.0.1:${port}/${database}`;
  }

  /** The server that the pid file names. It may have died since. */
  lastServer(): { pid: number; port: number } | undefined {
    try {
      const [pid, , , port] = readFileSync(this.pidFile, 'utf8').split('\n');
      return { pid: Number(pid), port: Number(port) };
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
      throw error;
    }
  }

  /** Builds the cluster beside its place and then moves it in, so that an interrupted first start leaves no half. */
  async create(installation: Installation): Promise<void> {
    const draft = await mkdtemp(`${this.folder}-draft-`);
    const files = join(draft, 'files');
    const password = randomBytes(24).toString('hex');
    try {
      await writeFile(join(draft, PASSWORD_FILE), password, { mode: 0o600 });
      await mkdir(files);
      await handOver(installation, draft, files, join(draft, PASSWORD_FILE));
      const { command, path, options } = launch(installation, 'initdb', files);
      const access = ['--username', USER, '--auth', 'scram-sha-256', '--pwfile', join('..', PASSWORD_FILE)];
      const text = ['--encoding', 'UTF8', '--locale', 'C'];
      await promisify(execFile)(command, ['-D', path, ...access, ...text], options);
      await rename(join(draft, PASSWORD_FILE), join(files, PASSWORD_FILE));
      await rename(files, this.folder);
    } catch (cause) {
      // Another start may have got there first.
      if (existsSync(this.folder)) return;
      // What initdb said is the reason; its command line is noise.
      if (cause instanceof Error && 'stderr' in cause && cause.stderr) cause.message = (cause.stderr as string).trim();
      throw new Error(`Cannot create a database in ${this.folder} (DATABASE_URL names one of your own)`, { cause });
    } finally {
      await rm(draft, { recursive: true, force: true });
    }
  }
}

export async function handOver({ account }: Installation, ...paths: string[]): Promise<void> {
  if (account) await Promise.all(paths.map((path) => chown(path, account.uid, account.gid)));
}

/** The address of the embedded database of a data folder, while its server runs. */
export function embeddedDatabaseUrl(dataDir: string): string | undefined {
  const cluster = new Cluster(dataDir);
  const server = cluster.lastServer();
  return server && cluster.url(server.port, DATABASE);
}

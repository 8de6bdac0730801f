import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

/** What `up` leaves in the data folder for the commands that run beside it. */
export type LocalFile = 'address' | 'admin-key';

export function dataFolder(env = process.env): string {
  return resolve(env.DOZEFLEET_DATA_DIR || '.dozefleet');
}

export function readLocalFile(folder: string, file: LocalFile): string | undefined {
  try {
    return readFileSync(join(folder, file), 'utf8').trim() || undefined;
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw unusable(folder, cause);
  }
}

/** A reader sees the old text or the new, never a part. */
export function writeLocalFile(folder: string, file: LocalFile, text: string): void {
  const draft = join(folder, `${file}.${process.pid}`);
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    writeFileSync(draft, `${text}\n`, { mode: 0o600 });
    renameSync(draft, join(folder, file));
  } catch (cause) {
    throw unusable(folder, cause);
  }
}

function unusable(folder: string, cause: unknown): Error {
  return new Error(`Cannot use the data folder ${folder} (DOZEFLEET_DATA_DIR names another)`, { cause });
}

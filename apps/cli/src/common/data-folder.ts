import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

/** What `up` leaves in the data folder for the commands that run beside it. */
export type LocalFile = 'address' | 'admin-key';

export function dataFolder(env = process.env): string {
  return resolve(env.DOZEFLEET_DATA_DIR || '.dozefleet');
}

export function readLocalFile(folder: string, file: LocalFile): string | undefined {
  try {
    return readFileSync(join(folder, file), 'utf8').trim() || undefined;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}

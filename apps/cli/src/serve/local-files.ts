import { randomBytes } from 'node:crypto';
import { readLocalFile, writeLocalFile } from '../common/data-folder.js';
import { note } from '../common/index.js';

export function keepAdminKey(folder: string): string {
  const kept = readLocalFile(folder, 'admin-key');
  if (kept) return kept;
  const key = randomBytes(24).toString('hex');
  writeLocalFile(folder, 'admin-key', key);
  return key;
}

/** Points the commands that run beside the service at it, and gives a way to point them back. */
export function publishAddress(folder: string, url: string): () => void {
  try {
    const earlier = readLocalFile(folder, 'address');
    writeLocalFile(folder, 'address', url);
    return () => {
      if (earlier && readLocalFile(folder, 'address') === url) writeLocalFile(folder, 'address', earlier);
    };
  } catch {
    // With a database and a key of the user's, the service itself needs no folder.
    note(`${folder} cannot be written to, so other commands need --url.`);
    return () => {};
  }
}

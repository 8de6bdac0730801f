import type { Client } from '#client';
import { writeFile } from 'node:fs/promises';
import { describeWriteFault, note, UsageError, warn } from '../common/index.js';
import { formatFleetFile, MAX_FILE_MIB } from './fleet-file.js';

export async function exportFile(client: Client, file = '-'): Promise<void> {
  const response = await client.raw('get', '/v1/configuration');
  const text = formatFleetFile(await response.json());
  if (Buffer.byteLength(text) > MAX_FILE_MIB * 1024 * 1024) {
    warn(`this is over the ${MAX_FILE_MIB} MiB that apply reads. Apply it in parts, and without --prune.`);
  }
  if (file === '-') return void process.stdout.write(text);
  await writeFile(file, text).catch((error: unknown) => {
    throw new UsageError(`Cannot write ${file}: ${describeWriteFault(error)}.`);
  });
  const option = ifMatchOption(response.headers.get('etag'));
  note(`Wrote ${file}. To apply it only if nobody has changed anything since: ${option}`);
}

export function ifMatchOption(etag: string | null): string {
  return `--if-match ${etag?.replaceAll('"', '')}`;
}

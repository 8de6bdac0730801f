import { encodingOf } from '#android/encoding';
import { createReadStream } from 'node:fs';
import { UsageError } from './failure.js';

/** Why a path cannot be read, by the error's code. */
export const FILE_FAULTS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

export function describeFileFault(error: unknown): string {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return FILE_FAULTS[code] ?? message;
}

export function describeWriteFault(error: unknown): string {
  return (error as NodeJS.ErrnoException).code === 'ENOENT' ? 'its folder does not exist' : describeFileFault(error);
}

/** Reads a whole text file, or standard input for `-`, in UTF-8 or in the UTF-16 that Windows writes. */
export async function readTextFile(file: string, maxMebibytes: number): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of (file === '-' ? process.stdin : createReadStream(file)) as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > maxMebibytes * 2 ** 20) throw new Error(`it is over the limit of ${maxMebibytes} MiB`);
      chunks.push(chunk);
    }
    return decode(Buffer.concat(chunks));
  } catch (error) {
    throw new UsageError(`Cannot read ${file === '-' ? 'standard input' : file}: ${describeFileFault(error)}.`);
  }
}

function decode(bytes: Buffer): string {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    throw new Error('it is not UTF-8 or UTF-16 text; save it as UTF-8');
  }
}

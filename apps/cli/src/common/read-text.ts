import { createReadStream } from 'node:fs';
import { UsageError } from './failure.js';

/** Why a path cannot be read, by the error's code. */
export const FILE_FAULTS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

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
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new UsageError(`Cannot read ${file}: ${FILE_FAULTS[code] ?? message}.`);
  }
}

function decode(bytes: Buffer): string {
  const [first, second] = bytes;
  // With no byte-order mark, UTF-16 shows in the zero half of its first character.
  const encoding = first === 0xff || second === 0 ? 'utf-16le' : first === 0xfe || first === 0 ? 'utf-16be' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error('it is not UTF-8 or UTF-16 text; save it as UTF-8');
  }
}

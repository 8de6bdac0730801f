import { encodingOf } from '#android/encoding';
import { unwrapDocument } from '#android/paste';
import { createReadStream } from 'node:fs';
import { UsageError } from './failure.js';
import { warn } from './output.js';

/** Why a path cannot be read, by the error's code. */
export const FILE_FAULTS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

function describeFileFault(error: unknown): string {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return FILE_FAULTS[code] ?? message;
}

export function describeWriteFault(error: unknown): string {
  return (error as NodeJS.ErrnoException).code === 'ENOENT' ? 'its folder does not exist' : describeFileFault(error);
}

/** What messages call a file that is read. */
export function nameOfInput(file: string): string {
  return file === '-' ? 'standard input' : file;
}

export function unreadable(file: string, error: unknown): UsageError {
  return new UsageError(`Cannot read ${nameOfInput(file)}: ${describeFileFault(error).replace(/\.$/, '')}.`);
}

const DOCUMENT_NAME = /\.(?:ya?ml|jsonl?|ndjson)(?:\.gz)?$/i;
const MAX_NAMED_LINES = 5;

async function collect(source: AsyncIterable<Buffer>, maxMebibytes: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of source) {
    size += chunk.length;
    if (size > maxMebibytes * 2 ** 20) throw new Error(`it is over the limit of ${maxMebibytes} MiB`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Reads a whole file, or standard input for `-`. */
export async function readWholeFile(file: string, maxMebibytes: number): Promise<Buffer> {
  try {
    return await collect(file === '-' ? process.stdin : createReadStream(file), maxMebibytes);
  } catch (error) {
    throw unreadable(file, error);
  }
}

/** The only file of a gzip, a zip or a tar, or else its only YAML or JSON file. */
async function unpacked(bytes: Buffer, maxMebibytes: number): Promise<Buffer> {
  // Every such archive has a zero byte, so plain text need not load their readers.
  if (!bytes.includes(0)) return bytes;
  const { CutOff, unpack } = await import('#android/input');
  const { Readable } = await import('node:stream');
  const documents: Buffer[] = [];
  const others: (Buffer | Error)[] = [];
  try {
    for await (const file of unpack({ bytes: Readable.from([bytes]) })) {
      const content = 'fault' in file ? Promise.reject(file.fault) : collect(file.bytes, maxMebibytes);
      if (DOCUMENT_NAME.test(file.name)) documents.push(await content);
      else others[Math.min(others.length, 1)] = await content.catch((error: unknown) => error as Error);
      if (documents.length > 1) break;
    }
    const [only, another] = documents.length > 0 ? documents : others;
    if (!only || another) throw new Error('the archive does not hold exactly one YAML or JSON file; unpack it first');
    if (only instanceof Error) throw only;
    return only;
  } catch (error) {
    throw error instanceof CutOff ? new Error('it is cut off or damaged') : error;
  }
}

/**
 * Reads a whole YAML or JSON file, or standard input for `-`, in UTF-8 or in the UTF-16 that Windows writes. What a
 * paste did to it is undone, and each line keeps its number.
 */
export async function readTextFile(file: string, maxMebibytes: number): Promise<string> {
  const saved = await readWholeFile(file, maxMebibytes);
  try {
    const { text, skipped } = unwrapDocument(decode(await unpacked(saved, maxMebibytes)));
    const numbers =
      skipped.slice(0, MAX_NAMED_LINES).join(', ') + (skipped.length > MAX_NAMED_LINES ? ' and more' : '');
    if (skipped.length > 0)
      warn(`Lines around the document in ${nameOfInput(file)} were skipped (${skipped.length}): ${numbers}.`);
    return text;
  } catch (error) {
    throw unreadable(file, error);
  }
}

function decode(bytes: Buffer): string {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    throw new Error('it is not UTF-8 or UTF-16 text; save it as UTF-8');
  }
}

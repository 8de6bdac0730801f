import { createReadStream, createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createInflateRaw } from 'node:zlib';
import type { Entry, ZipFile } from 'yauzl';
import { CutOff, discard, limited, type Bytes, type Member } from './bytes.js';
import { inflate } from './inflate.js';
import { FileTooLarge, MAX_UNPACKED_BYTES, MAX_ARCHIVE_ENTRIES, UnreadableFile } from './limits.js';
import { openZip } from './zip-index.js';

export const ZIP_MAGIC = Buffer.from('PK\x03\x04', 'latin1');

const REPORT_NAME = /(?:^|\/)(?:bugreport[^/]*|dumpstate(?:-[^/]*)?)\.txt$/;
const DEFLATED = 8;
const HEADER_BYTES = 30;
const MAX_NAME_BYTES = 1024;
const MAX_POINTER_BYTES = 1024 * 1024;
/** Where an entry's header has these 16-bit numbers. */
const HEADER_OFFSETS = { method: 8, nameBytes: 26, extraBytes: 28 };

/** The main text of a zipped bugreport, or each file of any other zip. `path` is the same bytes, on disk. */
export async function* unzip(source: Bytes, path?: string): AsyncIterable<Member, void, void> {
  if (path !== undefined) {
    await discard(source);
    return yield* unzipFile(path);
  }
  // A zip's index is at its end, so a stream has to be put somewhere first.
  const folder = await mkdtemp(join(tmpdir(), 'dozefleet-'));
  try {
    const copy = join(folder, 'upload.zip');
    await pipeline(source, createWriteStream(copy));
    yield* unzipFile(copy);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

function asUnreadable(error: unknown): Error {
  if (error instanceof UnreadableFile || error instanceof CutOff) return error;
  return new UnreadableFile('The zip is damaged. Unpack it with another tool, or take it again.', { cause: error });
}

async function* unzipFile(path: string): AsyncIterable<Member, void, void> {
  const zip = await openZip(path).catch(() => null);
  if (!zip) return yield { name: '', bytes: salvage(path) };
  try {
    for (const entry of await entriesToRead(zip)) yield { name: entry.fileName, bytes: contentOf(zip, entry) };
  } catch (error) {
    throw asUnreadable(error);
  } finally {
    zip.close();
  }
}

async function* contentOf(zip: ZipFile, entry: Entry): Bytes {
  if (entry.isEncrypted()) throw new UnreadableFile('The zip is encrypted. Unpack it first.');
  if (entry.uncompressedSize > MAX_UNPACKED_BYTES) throw new FileTooLarge('The unpacked file', MAX_UNPACKED_BYTES);
  try {
    if (entry.compressionMethod !== DEFLATED) return yield* (await zip.openReadStreamPromise(entry)) as Bytes;
    yield* inflate(await zip.openReadStreamPromise(entry, { decodeFileData: false }), createInflateRaw());
  } catch (error) {
    throw asUnreadable(error);
  }
}

async function entriesToRead(zip: ZipFile): Promise<Entry[]> {
  if (zip.entryCount > MAX_ARCHIVE_ENTRIES)
    throw new UnreadableFile(`The zip has over ${MAX_ARCHIVE_ENTRIES} entries.`);
  const files: Entry[] = [];
  for await (const entry of zip.eachEntry()) {
    if (!entry.fileName.endsWith('/')) files.push(entry);
  }
  const named = (name: string) => files.find(({ fileName }) => `/${fileName}`.endsWith(`/${name}`));
  const pointer = named('main_entry.txt');
  let mainName = '';
  if (pointer) {
    for await (const chunk of limited(contentOf(zip, pointer), MAX_POINTER_BYTES, 'main_entry.txt'))
      mainName += chunk.toString();
  }
  const main = named(mainName.trim()) ?? files.find(({ fileName }) => REPORT_NAME.test(fileName));
  return main ? [main] : files;
}

/** A zip that is cut off has lost its index, but each entry still begins with a header that names it. */
async function* salvage(path: string): Bytes {
  let window = Buffer.alloc(0);
  let windowStart = 0;
  for await (const chunk of createReadStream(path) as Bytes) {
    const kept = window.subarray(-(HEADER_BYTES + MAX_NAME_BYTES));
    windowStart += window.length - kept.length;
    window = Buffer.concat([kept, chunk]);
    const start = reportStartIn(window);
    if (start === null) continue;
    yield* inflate(createReadStream(path, { start: windowStart + start }), createInflateRaw());
    throw new CutOff();
  }
  throw new UnreadableFile('The zip is cut off or damaged before any bugreport in it begins.');
}

function reportStartIn(bytes: Buffer): number | null {
  for (let at = bytes.indexOf(ZIP_MAGIC); at >= 0; at = bytes.indexOf(ZIP_MAGIC, at + 1)) {
    if (at + HEADER_BYTES > bytes.length) break;
    const nameBytes = bytes.readUInt16LE(at + HEADER_OFFSETS.nameBytes);
    if (nameBytes > MAX_NAME_BYTES || bytes.readUInt16LE(at + HEADER_OFFSETS.method) !== DEFLATED) continue;
    const nameEnd = at + HEADER_BYTES + nameBytes;
    if (REPORT_NAME.test(bytes.toString('utf8', at + HEADER_BYTES, nameEnd)))
      return nameEnd + bytes.readUInt16LE(at + HEADER_OFFSETS.extraBytes);
  }
  return null;
}

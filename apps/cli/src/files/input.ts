import { isZone, readDeviceFile, UnreadableFile, type Bytes, type Contents } from '#android';
import { EARLIEST_EVENT_MS } from '#contract';
import type { Surroundings } from '#explain';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { setFlagsFromString } from 'node:v8';
import { FILE_FAULTS, localZone, progressBar, UsageError } from '../common/index.js';

/** Left to itself, V8 lets the heap grow to four times what a long record needs. */
const FRUGAL_HEAP = '--heap-growing-percent=20 --semi-space-growth-factor=1';

/** Runs work on a file, and reports what is wrong with the file as the user's to put right. */
export async function blamingFile<Result>(work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof UnreadableFile ? new UsageError(error.message) : error;
  }
}

async function readPath(path: string): Promise<{ contents: Contents; modifiedMs: number }> {
  const progress = progressBar('Reading');
  try {
    const stats = await stat(path);
    async function* counted(): Bytes {
      const stream = createReadStream(path);
      for await (const chunk of stream as Bytes) {
        if (stats.isFile()) progress.update(stream.bytesRead, stats.size);
        yield chunk;
      }
    }
    const contents = await readDeviceFile({ bytes: counted(), path: stats.isFile() ? path : undefined });
    return { contents, modifiedMs: Math.floor(stats.mtimeMs) };
  } catch (error) {
    const fault = FILE_FAULTS[(error as NodeJS.ErrnoException).code ?? ''];
    throw fault ? new UsageError(`Cannot read ${path}: ${fault}.`) : error;
  } finally {
    progress.stop();
  }
}

/** Reads a path, or standard input for `-` or no path. */
export async function readInput(file: string | undefined): Promise<{ contents: Contents; surroundings: Surroundings }> {
  if (file === undefined && process.stdin.isTTY) throw new UsageError('Give a file, or pipe one in.');
  setFlagsFromString(FRUGAL_HEAP);
  const { contents, modifiedMs } =
    file === undefined || file === '-'
      ? { contents: await readDeviceFile({ bytes: process.stdin }), modifiedMs: Infinity }
      : await readPath(file);
  const nowMs = Date.now();
  const zone = localZone();
  // Some archives and package managers date every file decades back.
  const takenMs = modifiedMs >= EARLIEST_EVENT_MS ? Math.min(modifiedMs, nowMs) : nowMs;
  return { contents, surroundings: { nowMs, zone: isZone(zone) ? zone : 'UTC', takenMs } };
}

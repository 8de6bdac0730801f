import { FileTooLarge, readDeviceFile, UnreadableFile, type Bytes, type Contents } from '#android';
import { MAX_UPLOAD_BYTES } from '#contract';
import { invalid, ProblemException, tryLater } from '#platform/http';
import { Injectable } from '@nestjs/common';
import type { IncomingMessage } from 'node:http';

const MAX_AT_ONCE = 4;
/** So that a sender who stops does not keep one of the places. */
const MAX_STALL_MS = 30_000;

/** Reads device files out of requests as they arrive, a few at a time. */
@Injectable()
export class Uploads {
  private reading = 0;

  /** Gives the file's contents to `use`. What is wrong with the file becomes a problem, whichever of the two finds it. */
  async read<Result>(request: IncomingMessage, use: (contents: Contents) => Result | Promise<Result>): Promise<Result> {
    if (this.reading >= MAX_AT_ONCE) throw tryLater(429, `${MAX_AT_ONCE} files are being read already.`, 5);
    this.reading += 1;
    try {
      return await use(await contentsOf(request));
    } catch (error) {
      if (!(error instanceof UnreadableFile)) throw error;
      throw new ProblemException(error instanceof FileTooLarge ? 413 : 400, error.message);
    } finally {
      this.reading -= 1;
    }
  }
}

async function contentsOf(request: IncomingMessage): Promise<Contents> {
  if (Number(request.headers['content-length']) > MAX_UPLOAD_BYTES)
    throw new FileTooLarge('The file', MAX_UPLOAD_BYTES);
  if (request.headers['content-type']?.startsWith('multipart/')) {
    throw new ProblemException(415, 'Send the file itself as the body, not a form: curl --data-binary @FILE.');
  }
  const stall = setTimeout(() => request.destroy(), MAX_STALL_MS);
  async function* body(): Bytes {
    try {
      for await (const chunk of request.iterator({ destroyOnReturn: false })) {
        stall.refresh();
        yield chunk as Buffer;
      }
    } catch {
      throw invalid('The connection broke before the file was complete.');
    }
    clearTimeout(stall);
  }
  try {
    return await readDeviceFile({ bytes: body() });
  } finally {
    clearTimeout(stall);
    // The rest of a refused file is dropped, since a client reads no answer until it has finished writing.
    request.resume();
  }
}

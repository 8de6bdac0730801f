import type { IncomingMessage } from 'node:http';
import { gunzipSync } from 'node:zlib';
import { invalid, ProblemException, tryLater } from './problem.js';

/** The most that a process holds of bodies that are still arriving. Small ones are never refused for it. */
const MAX_BYTES_ARRIVING = 64 * 1024 * 1024;
const SMALL_BODY_BYTES = 64 * 1024;

let bytesArriving = 0;

function tooLarge(maxBytes: number, unpacked = false): ProblemException {
  return new ProblemException(
    413,
    `The body is over the limit of ${maxBytes} bytes${unpacked ? ' when unpacked' : ''}.`,
  );
}

function collect(request: IncomingMessage, maxBytes: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    let chunks: Buffer[] | null = [];
    let size = 0;
    function finish(outcome: Buffer | ProblemException): void {
      if (!chunks) return;
      chunks = null;
      bytesArriving -= size;
      if (Buffer.isBuffer(outcome)) resolve(outcome);
      else reject(outcome);
    }
    // What comes after a refusal is dropped, not cut off, since a client reads no answer until it has finished writing.
    request.on('data', (chunk: Buffer) => {
      if (!chunks) return;
      chunks.push(chunk);
      size += chunk.length;
      bytesArriving += chunk.length;
      if (size > maxBytes) finish(tooLarge(maxBytes));
      else if (size > SMALL_BODY_BYTES && bytesArriving > MAX_BYTES_ARRIVING) {
        finish(tryLater(503, 'Too many large bodies are arriving at once.'));
      }
    });
    const broken = (): void => void (chunks && finish(invalid('The connection broke before the body was complete.')));
    request.once('end', () => chunks && finish(Buffer.concat(chunks)));
    request.once('error', broken);
    if (request.destroyed) broken();
  });
}

function unpack(bytes: Buffer, encoding: string | undefined, maxBytes: number): Buffer {
  if (encoding && !/^(identity|(x-)?gzip)$/i.test(encoding)) {
    throw new ProblemException(415, 'Content-Encoding must be gzip, or absent.');
  }
  if (!/gzip/i.test(encoding ?? '') && !(bytes[0] === 0x1f && bytes[1] === 0x8b)) return bytes;
  try {
    // At once, so that only one body at a time is held unpacked. Parsing it takes longer anyway.
    return gunzipSync(bytes, { maxOutputLength: maxBytes });
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE'
      ? tooLarge(maxBytes, true)
      : invalid(`The body is not valid gzip: ${String(error)}.`);
  }
}

/** A redirect in Windows PowerShell writes UTF-16, with a byte-order mark. */
function decode(bytes: Buffer): string {
  const encoding =
    bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : bytes[0] === 0xfe && bytes[1] === 0xff ? 'utf-16be' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw invalid(`The body is not valid ${encoding.toUpperCase()}.`);
  }
}

/** A request's body as text, gunzipped if need be. `maxBytes` applies both before and after that. */
export async function readText(request: IncomingMessage, maxBytes: number): Promise<string> {
  if (Number(request.headers['content-length']) > maxBytes) throw tooLarge(maxBytes);
  return decode(unpack(await collect(request, maxBytes), request.headers['content-encoding'], maxBytes));
}

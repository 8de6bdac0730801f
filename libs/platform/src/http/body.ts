import type { IncomingMessage } from 'node:http';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { invalid, ProblemException } from './problem.js';

function tooLarge(maxBytes: number, unpacked = false): ProblemException {
  return new ProblemException(
    413,
    `The body is over the limit of ${maxBytes} bytes${unpacked ? ' when unpacked' : ''}.`,
  );
}

function collect(request: IncomingMessage, maxBytes: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    // What comes past the limit is dropped, not refused, since a client reads no answer until it has finished writing.
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= maxBytes) return void chunks.push(chunk);
      chunks.length = 0;
      reject(tooLarge(maxBytes));
    });
    request.once('end', () => resolve(Buffer.concat(chunks)));
    request.once('error', () => reject(invalid('The connection broke before the body was complete.')));
  });
}

async function unpack(bytes: Buffer, encoding: string | undefined, maxBytes: number): Promise<Buffer> {
  if (encoding && !/^(identity|(x-)?gzip)$/i.test(encoding)) {
    throw new ProblemException(415, 'Content-Encoding must be gzip, or absent.');
  }
  if (!/gzip/i.test(encoding ?? '') && !(bytes[0] === 0x1f && bytes[1] === 0x8b)) return bytes;
  try {
    return await promisify(gunzip)(bytes, { maxOutputLength: maxBytes });
  } catch (error) {
    throw error instanceof RangeError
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
  return decode(await unpack(await collect(request, maxBytes), request.headers['content-encoding'], maxBytes));
}

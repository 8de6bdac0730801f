import { finished } from 'node:stream/promises';
import { to as copyTo } from 'pg-copy-streams';
import type { Database } from '../database/index.js';

/** The signature, the flags and the length of an extension that PostgreSQL never writes. */
const HEADER_BYTES = 19;
const END_OF_ROWS = -1;

/**
 * Runs a query that has no parameters, and gives each row's fields in PostgreSQL's binary form; a null is empty. `pg`
 * itself reads `bytea` as hexadecimal text, which takes nearly four times as long.
 */
export async function queryBinary(database: Database, text: string): Promise<Buffer[][]> {
  const client = await database.pool.connect();
  const chunks: Buffer[] = [];
  const stream = client.query(copyTo(`COPY (${text}) TO STDOUT (FORMAT binary)`));
  try {
    await finished(stream.on('data', (chunk: Buffer) => chunks.push(chunk)));
  } catch (error) {
    stream.destroy();
    client.release(true);
    throw error;
  }
  client.release();
  return splitRows(Buffer.concat(chunks));
}

function splitRows(bytes: Buffer): Buffer[][] {
  const rows: Buffer[][] = [];
  for (let offset = HEADER_BYTES; ;) {
    const fieldCount = bytes.readInt16BE(offset);
    if (fieldCount === END_OF_ROWS) return rows;
    offset += 2;
    const fields: Buffer[] = [];
    while (fields.length < fieldCount) {
      const start = offset + 4;
      offset = start + Math.max(bytes.readInt32BE(offset), 0);
      fields.push(bytes.subarray(start, offset));
    }
    rows.push(fields);
  }
}

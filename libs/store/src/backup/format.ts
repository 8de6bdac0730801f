// A backup is lines of JSON: a header, then for each table its name and pieces of PostgreSQL's COPY text, then the sequences.

import { z } from 'zod';

export const FORMAT_NAME = 'dozefleet-backup';
export const FORMAT_VERSION = 1;
/** A piece holds whole or part rows, and is far smaller than this. */
const MAX_LINE_LENGTH = 256 * 1024 * 1024;

export class BackupError extends Error {}

const header = z.object({
  format: z.literal(FORMAT_NAME),
  version: z.int(),
  createdAt: z.string(),
  migrations: z.array(z.object({ name: z.string(), checksum: z.string() })),
});
export type Header = z.output<typeof header>;

const record = z.union([
  z.object({ text: z.string() }),
  z.object({ table: z.string(), columns: z.array(z.string()) }),
  z.object({ sequences: z.record(z.string(), z.string()) }),
]);
export type BackupRecord = z.output<typeof record>;

export function encodeLine(value: Header | BackupRecord): string {
  return `${JSON.stringify(value)}\n`;
}

async function* splitLines(text: AsyncIterable<string>): AsyncGenerator<string, void> {
  let rest = '';
  for await (const chunk of text) {
    const lines = chunk.split('\n');
    lines[0] = rest + (lines[0] ?? '');
    rest = lines.pop() ?? '';
    if (rest.length > MAX_LINE_LENGTH) throw new BackupError('It has a line longer than any backup has.');
    yield* lines;
  }
}

function parseLine<Schema extends z.ZodType>(schema: Schema, line: string, complaint: string): z.output<Schema> {
  try {
    return schema.parse(JSON.parse(line));
  } catch {
    throw new BackupError(complaint);
  }
}

export async function readBackup(
  text: AsyncIterable<string>,
): Promise<{ header: Header; records: AsyncIterable<BackupRecord> }> {
  const lines = splitLines(text);
  const found = parseLine(header, (await lines.next()).value ?? '', 'It is not a dozefleet backup.');
  if (found.version !== FORMAT_VERSION) {
    throw new BackupError(`It has format ${found.version}, and this release reads format ${FORMAT_VERSION}.`);
  }
  async function* records(): AsyncGenerator<BackupRecord> {
    for await (const line of lines) yield parseLine(record, line, 'It is damaged.');
  }
  return { header: found, records: records() };
}

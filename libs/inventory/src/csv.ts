import { finished } from 'node:stream/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { slices, UnreadableFile } from '#android/input';
import { CsvError, parse } from 'csv-parse';
import { findHeader, widthOf } from './header.js';
import { QuoteWatch } from './quotes.js';
import { type Row, Table } from './table.js';

const SEPARATORS = [',', ';', '\t', '|'];
/** Excel takes the separator from such a first line. */
const SEPARATOR_LINE = /^"?sep=(.)"?\s/i;
const SLICE_BYTES = 64 * 1024;
const HEAD_BYTES = 16 * 1024;
const MAX_ROW_BYTES = 1024 * 1024;
/** A spreadsheet's own limit, up to which it may write empty rows. */
const MAX_LINES = 1_048_576;

function describeFault(error: CsvError, row: number): UnreadableFile {
  const fault = error.code === 'CSV_QUOTE_NOT_CLOSED' ? 'is never closed' : 'is not closed at the end of its cell';
  return new UnreadableFile(`Row ${row} has a quotation mark that ${fault}.`);
}

async function parseInto(table: Table, text: Buffer, delimiter: string, quotes?: QuoteWatch): Promise<void> {
  let [number, bytesRead] = [0, 0];
  const parser = parse({
    delimiter,
    record_delimiter: ['\r\r\n', '\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    skip_empty_lines: true,
    trim: true,
    on_record(cells: string[]) {
      const { records, empty_lines: emptyLines, bytes } = parser.info;
      const start = bytesRead;
      [number, bytesRead] = [records + emptyLines, bytes];
      if (number > MAX_LINES) throw new UnreadableFile(`The file has over ${MAX_LINES.toLocaleString('en')} rows.`);
      table.add({ number, cells });
      quotes?.check({ number, cells }, () => text.toString('utf8', start, bytes));
      return cells;
    },
  });
  const ended = finished(parser.resume()).then(
    () => null,
    (error: unknown) => (error instanceof CsvError ? describeFault(error, number + 1) : (error as Error)),
  );
  let bytesWritten = 0;
  for (const slice of slices(text, SLICE_BYTES)) {
    if (parser.destroyed) break;
    if (bytesWritten - bytesRead > MAX_ROW_BYTES)
      throw new UnreadableFile(`Row ${number + 1} is over 1 MiB long. Is a quotation mark in it never closed?`);
    parser.write(slice);
    bytesWritten += slice.length;
    await nextTurn();
  }
  parser.end();
  const fault = await ended;
  if (fault) throw fault;
}

/** The separator that gives the widest header, with that header. If none gives one, it is that of the widest row. */
async function dialectOf(text: Buffer, idColumn: string | undefined): Promise<{ separator: string; header?: Row }> {
  const [, named] = SEPARATOR_LINE.exec(text.toString('utf8', 0, 20)) ?? [];
  let best: { separator: string; header?: Row; score: number } = { separator: named ?? ',', score: 0 };
  for (const separator of named ? [named] : SEPARATORS) {
    const table = new Table();
    // The head may end within a quoted cell, and a wrong separator makes nonsense of the quotes.
    await parseInto(table, text.subarray(0, HEAD_BYTES), separator).catch(() => undefined);
    const rows = table.head();
    const header = rows[findHeader(rows, idColumn)];
    const score = header ? widthOf(header) : Math.max(0, ...rows.map(widthOf)) / HEAD_BYTES;
    if (score > best.score) best = { separator, header, score };
  }
  return best;
}

export async function readCsv(
  utf8: Buffer,
  idColumn: string | undefined,
): Promise<{ table: Table; warnings: string[] }> {
  const { separator, header } = await dialectOf(utf8, idColumn);
  const [table, quotes] = [new Table(), new QuoteWatch(separator, header)];
  await parseInto(table, utf8, separator, quotes);
  return { table, warnings: quotes.warnings };
}

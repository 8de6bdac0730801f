import type { Client } from '#client';
import { Option, type Command, type OptionValues } from '@commander-js/extra-typings';
import { JSON_HELP } from './command.js';
import { connect, type ConnectionOptions } from './connect.js';
import { note, printJson, printTable, type Column } from './output.js';
import { parseInteger } from './parsers.js';

const MAX_PAGE_SIZE = 1000;

type Rows<Row> = AsyncIterable<Row> | Iterable<Row>;

interface Listing<Row, Args extends unknown[], Options> {
  read: (client: Client, options: Options, ...args: Args) => Rows<Row> | Promise<Rows<Row>>;
  columns: Column<Row>[] | ((options: Options) => Column<Row>[]);
  /** What to say when there is nothing to list. */
  empty: string | ((options: Options, ...args: Args) => string);
  jsonHelp?: string;
}

/** Makes a client command print a list: as a table or with `--json`, and up to its `limitOption` if it has one. */
export function makeListing<Row, Args extends unknown[], Options extends OptionValues>(
  command: Command<Args, Options>,
  { read, columns, empty, jsonHelp = JSON_HELP }: Listing<Row, Args, Options>,
): void {
  command.option('--json', jsonHelp).action(async () => {
    const options = command.opts() as Options & ConnectionOptions & { json?: boolean; limit?: number };
    const args = command.processedArgs;
    await printListing(await read(connect(options), options, ...args), options, {
      columns: Array.isArray(columns) ? columns : columns(options),
      empty: typeof empty === 'string' ? empty : empty(options, ...args),
    });
  });
}

export async function printListing<Row>(
  source: Rows<Row>,
  { json, limit }: { json?: boolean; limit?: number },
  { columns, empty }: { columns: Column<Row>[]; empty: string },
): Promise<void> {
  const { rows, more } = await takeRows(source, limit);
  if (json) printJson(rows);
  else if (rows.length === 0) note(empty);
  else printTable(rows, columns);
  if (more) note(`These are the first ${rows.length}; --limit shows more.`);
}

export function limitOption(byDefault: number) {
  return new Option('--limit <count>', 'list no more than this many').argParser(parseInteger(1)).default(byDefault);
}

/** One more than is shown, which tells whether any were left out. */
export function pageSizeFor(limit: number): number {
  return Math.min(limit + 1, MAX_PAGE_SIZE);
}

export async function takeRows<Row>(source: Rows<Row>, limit = Infinity): Promise<{ rows: Row[]; more: boolean }> {
  const rows: Row[] = [];
  for await (const row of source) {
    if (rows.length === limit) return { rows, more: true };
    rows.push(row);
  }
  return { rows, more: false };
}

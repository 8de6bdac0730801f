import { Readable } from 'node:stream';
import { MAX_PAGE_SIZE, type Page, textCell } from '#contract';
import { type Caller, narrowed } from '#platform/http';
import { stringify } from 'csv-stringify/sync';
import type { FastifyReply } from 'fastify';

type Cell = string | number | null;

/** How an answer's items become lines of CSV. */
export interface Sheet<Item> {
  name: string;
  headers: readonly string[];
  linesOf(item: Item): Cell[][];
}

const asText = (cell: Cell): Cell => (typeof cell === 'string' ? textCell(cell) : cell);

function linesOf<Item>(sheet: Sheet<Item>, items: readonly Item[]): string {
  return stringify(items.flatMap((item) => sheet.linesOf(item)).map((line) => line.map(asText)));
}

/** The first page has been read already, so bad input is still answered with a problem. */
function sendCsv<Item>(
  reply: FastifyReply,
  sheet: Sheet<Item>,
  first: Page<Item>,
  readPage: (cursor: string) => Promise<Page<Item>>,
): Readable {
  async function* chunks(): AsyncGenerator<string> {
    yield stringify([[...sheet.headers]]) + linesOf(sheet, first.items);
    for (let page = first; page.next;) {
      page = await readPage(page.next);
      yield linesOf(sheet, page.items);
    }
  }
  return asCsvFile(reply, sheet.name, chunks());
}

export function asCsvFile(reply: FastifyReply, name: string, chunks: AsyncIterable<string>): Readable {
  void reply.type('text/csv; charset=utf-8').header('content-disposition', `attachment; filename="${name}.csv"`);
  return Readable.from(chunks, { objectMode: false });
}

interface Asked<Query> {
  query: Query & { format: 'json' | 'csv' };
  caller: Caller;
  reply: FastifyReply;
}

/** Answers with the page that was asked for, or with that page and all after it as CSV. It keeps to the territory. */
export async function answerList<Query, Item>(
  { reply, ...asked }: Asked<Query>,
  sheet: Sheet<Item>,
  read: (query: Query) => Promise<Page<Item>>,
): Promise<Page<Item> | Readable> {
  const query = narrowed(asked);
  const first = await read(query);
  if (query.format === 'json') return first;
  return sendCsv(reply, sheet, first, (cursor) => read({ ...query, cursor, limit: MAX_PAGE_SIZE }));
}

export function answerOne<Item>({ query, reply }: Asked<object>, sheet: Sheet<Item>, item: Item): Item | Readable {
  const page = { items: [item], next: null };
  return query.format === 'json' ? item : sendCsv(reply, sheet, page, () => Promise.resolve(page));
}

import { InvalidArgumentError } from '@commander-js/extra-typings';
import { type Column, note, parseTime, printJson, printTable, readDuration } from '../common/index.js';

export const JSON_HELP = 'print JSON';

interface Listing<Row> {
  json?: boolean;
  /** What to say when there is nothing to list. */
  empty: string;
  columns: Column<Row>[];
  limit?: number;
}

export async function printList<Row>(
  source: AsyncIterable<Row> | Iterable<Row>,
  { json, empty, columns, limit = Infinity }: Listing<Row>,
): Promise<void> {
  const rows: Row[] = [];
  for await (const row of source) if (rows.push(row) >= limit) break;
  if (json) printJson(rows);
  else if (rows.length === 0) note(empty);
  else printTable(rows, columns);
}

export function countOf(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

/** Gives ISO-8601 from a date or time, or from a duration, meaning that far ahead. */
export function parseExpiry(text: string): string {
  const aheadMs = readDuration(text);
  try {
    const time = aheadMs === undefined ? parseTime(text) : new Date(Date.now() + aheadMs).toISOString();
    if (Date.parse(time) > Date.now()) return time;
  } catch {
    // What was wrong with it is said below, in words that fit an expiry.
  }
  throw new InvalidArgumentError('It must be a duration such as 7d, or a time to come such as "2030-03-01 22:10".');
}

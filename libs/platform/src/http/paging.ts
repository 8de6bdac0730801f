import type { Page } from '#contract';
import type { z } from 'zod';
import { invalid } from './problem.js';

export function encodeCursor(position: unknown): string {
  return Buffer.from(JSON.stringify(position)).toString('base64url');
}

/** The position in a cursor that `toPage` made, or undefined for the first page. */
export function decodeCursor<Schema extends z.ZodType>(
  cursor: string | undefined,
  schema: Schema,
): z.output<Schema> | undefined {
  if (!cursor) return undefined;
  try {
    return schema.parse(JSON.parse(Buffer.from(cursor, 'base64url').toString()));
  } catch {
    throw invalid('Invalid query: cursor: must be the `next` of an earlier page of this list');
  }
}

/** Makes a page of rows that were read with a limit of `limit + 1`: the extra one shows that there are more. */
export function toPage<Row, Item = Row>(
  rows: readonly Row[],
  limit: number,
  positionOf: (row: Row) => unknown,
  itemOf: (row: Row) => Item = (row) => row as unknown as Item,
): Page<Item> {
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return {
    items: rows.slice(0, limit).map((row) => itemOf(row)),
    next: last === undefined ? null : encodeCursor(positionOf(last)),
  };
}

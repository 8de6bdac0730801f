import { z } from 'zod';

export const MAX_PAGE_SIZE = 1000;
/** A page ends before the item that would take its JSON past this, unless that is its first. */
export const MAX_PAGE_BYTES = 4 * 1024 * 1024;

/** Spread into the query of a list. */
export const pageQuery = {
  limit: z.coerce.number().int().min(1).max(MAX_PAGE_SIZE).default(100).describe('The most items on a page.'),
  cursor: z.string().max(2000).optional().describe('The `next` of the page before. Leave it out for the first page.'),
};

export const order = z.enum(['oldest', 'newest']).default('oldest').describe('Which items come first.');

export interface Page<Item> {
  items: Item[];
  next: string | null;
}

export function pageOf<Item extends z.ZodType>(item: Item) {
  return z.object({
    items: z.array(item),
    next: z
      .string()
      .nullable()
      .describe('The `cursor` of the next page, or null on the last. A short page need not be the last.'),
  });
}

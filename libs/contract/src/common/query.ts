import { z } from 'zod';

/** The number of a stored row, in a path or a query. */
export const serialParam = z.coerce
  .number()
  .int()
  .min(1)
  .max(2 ** 31 - 1);

export const formatQuery = {
  format: z
    .enum(['json', 'csv'])
    .default('json')
    .describe(
      'A CSV answer holds every page. Text that a spreadsheet would run as a formula gets a leading apostrophe.',
    ),
};

const repeatables = new WeakSet<object>();

/** A query parameter that may be given up to `max` times, which gives a list. Any other is refused when repeated. */
export function repeatable<Item extends z.ZodType>(item: Item, max: number) {
  const schema = z
    .union([item, z.array(item).max(max, `may be given at most ${max} times`)], {
      error: (issue) =>
        issue.code === 'invalid_union' ? issue.errors[Array.isArray(issue.input) ? 1 : 0]?.[0]?.message : undefined,
    })
    .transform((value) => [value].flat() as z.output<Item>[]);
  repeatables.add(schema._zod.def);
  return schema;
}

export function isRepeatable(schema: z.core.$ZodType): boolean {
  const { def } = schema._zod;
  const inner = ('innerType' in def ? def.innerType : 'in' in def && def.in) as z.core.$ZodType | false;
  return repeatables.has(def) || (inner && isRepeatable(inner));
}

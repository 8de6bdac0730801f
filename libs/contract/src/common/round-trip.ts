import { z } from 'zod';
import { isFields } from './records.js';

/**
 * The body of a `PUT`, to which a client may send back what it read. Fields that only the answer has are dropped;
 * any other unknown field is still refused, as it is likely a typo.
 */
export function acceptingAnswer<Body extends z.ZodObject>(body: Body, answer: z.ZodObject) {
  const isReadOnly = (field: string) => Object.hasOwn(answer.shape, field) && !Object.hasOwn(body.shape, field);
  return z.preprocess((given) => {
    if (!isFields(given)) return given;
    return Object.fromEntries(Object.entries(given).filter(([field]) => !isReadOnly(field)));
  }, body);
}

export const ifMatchHeader = z.object({
  'if-match': z
    .string()
    .max(1000)
    .optional()
    .describe('The ETag of an earlier read. If anything has changed since, the answer is 412.'),
});

import { z } from 'zod';

export const problem = z
  .looseObject({
    type: z.string(),
    title: z.string(),
    status: z.number().int(),
    detail: z.string().describe('The cause, in a sentence.'),
  })
  .meta({ id: 'Problem', description: 'An error, as RFC 9457 describes it.' });
export type Problem = z.output<typeof problem>;

const MAX_ISSUES_SHOWN = 5;

/** Says what is wrong with a value in one line, naming each field. */
export function describeIssues({ issues }: z.ZodError): string {
  const shown = issues
    .slice(0, MAX_ISSUES_SHOWN)
    .map(({ path, message }) => (path.length > 0 ? `${z.core.toDotPath(path)}: ${message}` : message).slice(0, 500));
  if (issues.length > shown.length) shown.push(`and ${issues.length - shown.length} more`);
  return shown.join('; ');
}

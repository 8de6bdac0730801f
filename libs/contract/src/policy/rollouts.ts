import { z } from 'zod';
import { flag, pageOf, pageQuery, READERS, route, scopeFields, serialParam, timeOutput } from '../common/index.js';

export const rollout = z
  .object({
    id: z.int(),
    kind: z.enum(['policy', 'command']),
    ...scopeFields,
    revision: z.int().nullable().describe('The revision, for a policy.'),
    commandId: z.string().nullable().describe("The command's id, for a command."),
    status: z.enum(['running', 'done']),
    total: z.int().describe('How many devices it has to reach.'),
    reached: z.int().describe('How many of them it has reached.'),
    startedAt: timeOutput,
    finishedAt: timeOutput.nullable(),
  })
  .meta({
    id: 'Rollout',
    description:
      "A change on its way into the timelines of a scope's devices. It tells of the model, and not of what " +
      'the real devices have applied.',
  });
export type Rollout = z.output<typeof rollout>;

export const listRollouts = route({
  method: 'get',
  path: '/v1/rollouts',
  tag: 'Policy',
  summary: 'List roll-outs',
  description: 'Newest first.',
  roles: READERS,
  territory: 'narrowed',
  query: z.object({ running: flag.default(false).describe('Only those under way.'), ...pageQuery }),
  response: pageOf(rollout),
});

export const getRollout = route({
  method: 'get',
  path: '/v1/rollouts/{rolloutId}',
  tag: 'Policy',
  summary: "Read a roll-out's progress",
  roles: READERS,
  territory: 'narrowed',
  params: z.object({ rolloutId: serialParam.describe('The `id` of the roll-out.') }),
  response: rollout,
});

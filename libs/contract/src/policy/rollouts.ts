import { z } from 'zod';
import { flag, pageOf, pageQuery, READERS, route, timeOutput } from '../common/index.js';
import { scopeFields, serialParam } from '../common/scopes.js';

export const rollout = z
  .object({
    id: z.int(),
    kind: z.enum(['policy', 'command']),
    ...scopeFields,
    revision: z.int().nullable(),
    commandId: z.string().nullable(),
    status: z.enum(['running', 'done']),
    total: z.int().describe('The devices to reach.'),
    reached: z.int(),
    startedAt: timeOutput,
    finishedAt: timeOutput.nullable(),
  })
  .meta({ id: 'Rollout', description: "A change on its way into the timelines of a scope's devices." });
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
  params: z.object({ rolloutId: serialParam }),
  response: rollout,
});

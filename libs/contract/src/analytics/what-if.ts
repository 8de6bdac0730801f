import { z } from 'zod';
import { apiLevel, deviceId, identifier, READERS, route, timeInput, timeOutput } from '../common/index.js';
import { policyInput } from '../policy/schemas.js';
import { whatIfFigures } from './figures.js';
import { coveredPeriod } from './schemas.js';

export const MAX_WHAT_IF_SAMPLE = 5000;

export const whatIfInput = z
  .strictObject({
    group: identifier
      .optional()
      .describe('Replay this group. Without `group` or `deviceId`, the whole fleet is replayed.'),
    deviceId: deviceId.optional().describe('Replay this one device.'),
    policy: policyInput.optional().describe("Takes the place of the scope's policy. Narrower scopes still win."),
    constants: policyInput.shape.constants.describe('Laid over the constants that each device runs under.'),
    api: apiLevel.optional().describe('Run every device at this level.'),
    from: timeInput.optional().describe('The start of the period. The default is a week before `to`.'),
    to: timeInput.optional().describe('The end of the period. By default, and at the latest, it is now.'),
    sampleSize: z
      .int()
      .min(1)
      .max(MAX_WHAT_IF_SAMPLE, `must be at most ${MAX_WHAT_IF_SAMPLE}`)
      .default(500)
      .describe(
        'The most devices to replay. A sample goes by a hash of the id, so two proposals get the same devices.',
      ),
  })
  .refine(({ group, deviceId }) => group === undefined || deviceId === undefined, 'give group or deviceId, not both')
  .refine(({ policy, constants, api }) => (policy ?? constants ?? api) !== undefined, 'give policy, constants or api')
  .meta({ id: 'WhatIfInput', description: 'A proposal, which needs at least one of `policy`, `constants` and `api`.' });
export type WhatIfInput = z.output<typeof whatIfInput>;

export const whatIf = z
  .object({
    id: z.string(),
    status: z.enum(['queued', 'running', 'done', 'failed']),
    group: z.string().nullable(),
    deviceId: z.string().nullable(),
    ...coveredPeriod,
    devices: z.int().describe('How many devices the scope has.'),
    sampled: z
      .boolean()
      .describe('True when only `progress.total` of the devices are replayed. Totals are not scaled up.'),
    progress: z.object({ done: z.int(), total: z.int() }).describe('In devices.'),
    current: whatIfFigures
      .nullable()
      .describe('The history under the profile and policy that each device has today. Null until the job is done.'),
    proposed: whatIfFigures.nullable().describe('The same history under the proposal. Null until the job is done.'),
    warnings: z.array(z.string()).describe('They tell of devices that were left out, or whose history was cut short.'),
    error: z.string().nullable().describe('Why the job failed, if it did.'),
    createdAt: timeOutput,
  })
  .meta({ id: 'WhatIf', description: "A replay of stored history, under today's settings and under a proposal." });
export type WhatIf = z.output<typeof whatIf>;

export const startWhatIf = route({
  method: 'post',
  path: '/v1/what-if',
  tag: 'Analytics',
  summary: 'Replay history under other settings',
  description:
    "It starts a job that changes nothing. Poll the job until it is `done` or `failed`. Devices' own " +
    'reports of their mode are left out of both sides, since they tell what happened under other settings.',
  roles: READERS,
  territory: 'narrowed',
  body: whatIfInput,
  status: 202,
  response: whatIf,
  otherStatuses: { 429: 'Too many jobs are unfinished; ask again after `Retry-After`.' },
});

export const getWhatIf = route({
  method: 'get',
  path: '/v1/what-if/{whatIfId}',
  tag: 'Analytics',
  summary: "Read a replay's progress and result",
  description: 'A job is kept for a day.',
  roles: READERS,
  territory: 'narrowed',
  params: z.object({ whatIfId: z.uuid().describe('The `id` of the job.') }),
  response: whatIf,
});

import { z } from 'zod';
import { apiLevel, deviceId, identifier, READERS, route, timeInput, timeOutput } from '../common/index.js';
import { policyInput } from '../policy/schemas.js';
import { whatIfFigures } from './figures.js';
import { coveredPeriod } from './schemas.js';

export const MAX_WHAT_IF_SAMPLE = 5000;

export const whatIfInput = z
  .strictObject({
    group: identifier.optional().describe('Without `group` or `deviceId`, the scope is the fleet.'),
    deviceId: deviceId.optional(),
    policy: policyInput.optional().describe("In place of the scope's policy, as `PUT` would store it."),
    constants: policyInput.shape.constants.describe('On top of what each device runs under.'),
    api: apiLevel.optional().describe('Run every device at this level.'),
    from: timeInput.optional().describe('By default a week before `to`.'),
    to: timeInput.optional().describe('By default, and at the latest, now.'),
    sampleSize: z
      .int()
      .min(1)
      .max(MAX_WHAT_IF_SAMPLE, `must be at most ${MAX_WHAT_IF_SAMPLE}`)
      .default(500)
      .describe('The most devices to replay.'),
  })
  .refine(({ group, deviceId }) => group === undefined || deviceId === undefined, 'give group or deviceId, not both')
  .refine(({ policy, constants, api }) => (policy ?? constants ?? api) !== undefined, 'give policy, constants or api')
  .meta({ id: 'WhatIfInput' });
export type WhatIfInput = z.output<typeof whatIfInput>;

export const whatIf = z
  .object({
    id: z.string(),
    status: z.enum(['queued', 'running', 'done', 'failed']),
    group: z.string().nullable(),
    deviceId: z.string().nullable(),
    ...coveredPeriod,
    devices: z.int().describe('How many devices the scope has.'),
    sampled: z.boolean().describe('True when only `progress.total` of them are replayed.'),
    progress: z.object({ done: z.int(), total: z.int() }),
    current: whatIfFigures.nullable().describe('The history under the settings of today. Null until done.'),
    proposed: whatIfFigures.nullable(),
    warnings: z.array(z.string()),
    error: z.string().nullable(),
    createdAt: timeOutput,
  })
  .meta({ id: 'WhatIf' });
export type WhatIf = z.output<typeof whatIf>;

export const startWhatIf = route({
  method: 'post',
  path: '/v1/what-if',
  tag: 'Analytics',
  summary: 'Replay history under other settings',
  description: 'Starts a job that changes nothing. Poll it until it is `done` or `failed`; it is kept for a day.',
  roles: READERS,
  territory: 'narrowed',
  body: whatIfInput,
  status: 202,
  response: whatIf,
});

export const getWhatIf = route({
  method: 'get',
  path: '/v1/what-if/{whatIfId}',
  tag: 'Analytics',
  summary: "Read a replay's progress and result",
  roles: READERS,
  territory: 'narrowed',
  params: z.object({ whatIfId: z.uuid() }),
  response: whatIf,
});

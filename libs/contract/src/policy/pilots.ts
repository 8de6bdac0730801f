import { z } from 'zod';
import { ADMINS, READERS, timeOutput } from '../common/index.js';
import { atEachScope, ifMatchHeader, remark, scopeFields } from '../common/scopes.js';
import { adoptionCounts } from '../desired/adoption.js';
import { percent, policy } from './schemas.js';

export const MAX_PILOT_SAMPLE = 1000;
export const MIN_DEVICES_TO_COMPARE = 5;

const side = z
  .object({ devices: z.int(), adoption: adoptionCounts, silent: z.int(), neverHeard: z.int() })
  .meta({ id: 'PilotSide' });

const measured = z.object({
  devices: z.int(),
  share: z.number().nullable().describe("The mean of the devices' shares of time, from 0 to 1."),
});

export const pilotTime = z
  .object({
    measure: z.enum(['deepIdle', 'unreachable']).describe('`unreachable`: in light or deep idle, or off.'),
    basis: z
      .enum(['observed', 'predicted'])
      .describe(
        '`observed` for devices that report their mode. For the others the model assumes that the policy took.',
      ),
    pilot: measured,
    rest: measured,
    margin: z.number().nullable().describe('How large a difference chance explains, 19 times in 20.'),
    outcome: z
      .enum(['higher', 'lower', 'unclear', 'too-few', 'too-early'])
      .describe(`Of the pilot. It takes ${MIN_DEVICES_TO_COMPARE} devices on each side, and an hour.`),
  })
  .meta({ id: 'PilotTime' });
export type PilotTime = z.output<typeof pilotTime>;

export const pilot = z
  .object({
    ...scopeFields,
    revision: z.int(),
    percent,
    from: timeOutput.describe('Where `times` begin: when the revision was saved, or a week ago.'),
    to: timeOutput,
    pilot: side,
    rest: side,
    times: z
      .array(pilotTime)
      .describe(
        `Of up to ${MAX_PILOT_SAMPLE} devices on each side that were heard lately, and to which the pilot makes a difference.`,
      ),
    warnings: z.array(z.string()),
  })
  .meta({ id: 'Pilot' });
export type Pilot = z.output<typeof pilot>;

const ofPilot = { path: '/policy/pilot', tag: 'Policy' } as const;
const NONE = { 404: 'The policy is not a pilot.' };
const ofChange = {
  roles: ADMINS,
  territory: 'path',
  headers: ifMatchHeader,
  response: policy,
  otherStatuses: { ...NONE, 412: 'The policy has changed since `If-Match` was read.' },
} as const;

export const [getFleetPilot, getGroupPilot] = atEachScope(
  {
    ...ofPilot,
    method: 'get',
    summary: 'Compare the pilot of {scope} with the rest',
    roles: READERS,
    territory: 'narrowed',
    large: true,
    response: pilot,
    otherStatuses: NONE,
  },
  {},
);

export const [widenFleetPilot, widenGroupPilot] = atEachScope(
  {
    ...ofPilot,
    ...ofChange,
    method: 'patch',
    summary: 'Change the share that the pilot of {scope} has',
    description: 'A larger share keeps the devices that were in it. At 100 it is the policy of all.',
    body: z.strictObject({ percent, note: remark.nullish() }),
  },
  {},
);

export const [dropFleetPilot, dropGroupPilot] = atEachScope(
  {
    ...ofPilot,
    ...ofChange,
    method: 'delete',
    summary: 'Go back from the pilot of {scope}',
    description: 'Makes a new revision of what the rest have kept, for all.',
  },
  {},
);

import { z } from 'zod';
import { ADMINS, atEachScope, ifMatchHeader, READERS, remark, scopeFields, timeOutput } from '../common/index.js';
import { adoptionCounts } from '../desired/adoption.js';
import { percent, policy } from './schemas.js';

export const MAX_PILOT_SAMPLE = 1000;
export const MIN_DEVICES_TO_COMPARE = 5;

const side = z
  .object({ devices: z.int(), adoption: adoptionCounts, silent: z.int(), neverHeard: z.int() })
  .meta({ id: 'PilotSide', description: 'The devices within a pilot, or the rest of its scope.' });

const measured = z.object({
  devices: z.int(),
  share: z.number().nullable().describe("The mean of the devices' shares of time, from 0 to 1."),
});

export const pilotTime = z
  .object({
    measure: z
      .enum(['deepIdle', 'unreachable'])
      .describe('`unreachable` is the time in light or deep idle, or switched off.'),
    basis: z
      .enum(['observed', 'predicted'])
      .describe(
        '`observed` is for the devices that report their mode. For the others it is `predicted`, and assumes ' +
          'that the device has taken the policy.',
      ),
    pilot: measured,
    rest: measured,
    margin: z
      .number()
      .nullable()
      .describe('The 95% margin of the difference between the two shares. Null while there is too little to compare.'),
    outcome: z
      .enum(['higher', 'lower', 'unclear', 'too-few', 'too-early'])
      .describe(
        'How the pilot compares with the rest. It is `unclear` within the margin, `too-few` under ' +
          `${MIN_DEVICES_TO_COMPARE} devices on either side, and \`too-early\` in the first hour.`,
      ),
  })
  .meta({ id: 'PilotTime', description: 'One measure of time, compared between a pilot and the rest.' });
export type PilotTime = z.output<typeof pilotTime>;

export const pilot = z
  .object({
    ...scopeFields,
    revision: z.int(),
    percent,
    from: timeOutput.describe(
      'The start of the period that `times` covers: when the revision was saved, or at most a week ago.',
    ),
    to: timeOutput,
    pilot: side,
    rest: side,
    times: z
      .array(pilotTime)
      .describe(
        `They rest on up to ${MAX_PILOT_SAMPLE} devices on each side. Devices that are silent or never heard ` +
          'are left out, and so are those for which a narrower policy leaves no difference.',
      ),
    warnings: z.array(z.string()),
  })
  .meta({ id: 'Pilot', description: 'A policy that a share of its scope has, compared with the rest.' });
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
    summary: 'Widen or narrow the pilot of {scope}',
    description:
      'A larger share keeps the devices that were in the pilot. At 100, the pilot becomes the policy of all.',
    body: z.strictObject({ percent, note: remark.nullish() }),
  },
  {},
);

export const [dropFleetPilot, dropGroupPilot] = atEachScope(
  {
    ...ofPilot,
    ...ofChange,
    method: 'delete',
    summary: 'End the pilot of {scope}, and go back',
    description: 'It makes a new revision that gives all devices what the rest have kept.',
  },
  {},
);

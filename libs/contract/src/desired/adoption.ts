import { ADOPTION_MEANINGS, PILOT_SIDES } from '#rules';
import { z } from 'zod';
import { atEachScope, packageName, pageOf, pageQuery, READERS, scopeFields } from '../common/index.js';
import { type EntryStatus, entryStatus, tier } from '../whitelist/schemas.js';

const countOf = (status: EntryStatus) => z.int().describe(ADOPTION_MEANINGS[status]);

export const adoptionCounts = z
  .object({
    applied: countOf('applied'),
    pending: countOf('pending'),
    waiting: countOf('waiting'),
    refused: countOf('refused'),
    unreported: countOf('unreported'),
  })
  .meta({
    id: 'AdoptionCounts',
    description: 'Numbers of devices. Each device that the entry or policy applies to is in exactly one count.',
  });
export type AdoptionCounts = z.output<typeof adoptionCounts>;

export const adoption = z
  .object({
    ...scopeFields,
    devices: z
      .int()
      .describe(
        'How many devices the scope has. A device whose narrower rules override an entry, or all of the policy, ' +
          'is left out of the counts for that.',
      ),
    whitelist: z.array(z.object({ package: z.string(), tier, ...scopeFields, ...adoptionCounts.shape })),
    policy: adoptionCounts,
  })
  .meta({
    id: 'Adoption',
    description: "What a scope's devices have themselves reported of the rules that hold for it.",
  });
export type Adoption = z.output<typeof adoption>;

export const deviceAdoption = z
  .object({
    deviceId: z.string(),
    group: z.string().nullable(),
    status: entryStatus,
    setting: z.string().nullable().describe('For a policy, a constant or flag that has this status.'),
    detail: z.string().nullable().describe('The reason that the device gave, when it refused or is waiting.'),
  })
  .meta({ id: 'DeviceAdoption', description: 'How far an entry or a policy has got on one device.' });
export type DeviceAdoption = z.output<typeof deviceAdoption>;

export const [getFleetAdoption, getGroupAdoption, getDeviceAdoption] = atEachScope(
  {
    method: 'get',
    path: '/adoption',
    tag: 'Desired state',
    summary: 'Count how far the rules of {scope} have been adopted',
    description:
      'The rules of wider scopes are included. A policy is `applied` when all its values are, apart from keys ' +
      "that the device's level lacks. Otherwise the device counts as the first of `refused`, `waiting`, " +
      '`pending` and `unreported` that any value has. A policy that was removed is applied once a device keeps ' +
      'nothing of it. Where there has never been one, its counts are all 0.',
    roles: READERS,
    territory: 'narrowed',
    large: true,
    response: adoption,
  },
  {},
);

export const [listFleetAdoption, listGroupAdoption, listDeviceAdoption] = atEachScope(
  {
    method: 'get',
    path: '/adoption/devices',
    tag: 'Desired state',
    summary: 'List the devices of {scope} with their status for one rule',
    description: 'The devices are in the order in which they were registered.',
    roles: READERS,
    territory: 'narrowed',
    query: z.object({
      package: packageName
        .optional()
        .describe('The package of the entry to list the devices for. Without it, they are listed for the policy.'),
      status: entryStatus.optional().describe('Only the devices with this status.'),
      side: z
        .enum(PILOT_SIDES)
        .optional()
        .describe(
          "Only the devices within a pilot, or only the rest. The pilot is the scope's, or else that of the " +
            'narrowest wider scope.',
        ),
      ...pageQuery,
    }),
    large: true,
    response: pageOf(deviceAdoption).extend({
      total: z.int().describe('How many such devices there are, on all pages.'),
    }),
  },
  {},
);

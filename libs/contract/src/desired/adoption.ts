import { ADOPTION_MEANINGS, PILOT_SIDES } from '#rules';
import { z } from 'zod';
import { packageName, pageOf, pageQuery, READERS } from '../common/index.js';
import { atEachScope, scopeFields } from '../common/scopes.js';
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
  .meta({ id: 'AdoptionCounts', description: 'Each device that the entry or policy applies to is in exactly one.' });
export type AdoptionCounts = z.output<typeof adoptionCounts>;

export const adoption = z
  .object({
    ...scopeFields,
    devices: z.int().describe('In the scope. One whose narrower rules override an item is not in its counts.'),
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
    detail: z.string().nullable().describe("The device's words, when it refused or is waiting."),
  })
  .meta({ id: 'DeviceAdoption' });
export type DeviceAdoption = z.output<typeof deviceAdoption>;

export const [getFleetAdoption, getGroupAdoption, getDeviceAdoption] = atEachScope(
  {
    method: 'get',
    path: '/adoption',
    tag: 'Desired state',
    summary: 'Count the devices that have the entries and the policy of {scope}',
    description: 'Wider scopes are merged in. Where no policy applies, its counts are all 0.',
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
    summary: 'List the devices behind a count of adoption for {scope}',
    description: 'In order of registration.',
    roles: READERS,
    territory: 'narrowed',
    query: z.object({
      package: packageName.optional().describe('The entry. Without it, the policy.'),
      status: entryStatus.optional(),
      side: z.enum(PILOT_SIDES).optional().describe("Of the scope's pilot, or else of the narrowest wider one."),
      ...pageQuery,
    }),
    large: true,
    response: pageOf(deviceAdoption).extend({ total: z.int() }),
  },
  {},
);

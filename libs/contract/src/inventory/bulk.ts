import { z } from 'zod';
import { commandInput, commandWarnings, pendingCommand } from '../commands/schemas.js';
import { ADMINS, byName, groupName, labelName, labelValue, MAX_LABELS, route } from '../common/index.js';
import { deviceFilter, MAX_HORIZON_MS } from '../devices/filter.js';
import { placementReceipt, withProgress } from './placement.js';

export const MAX_BULK_DEVICES = 250_000;

/** An empty search or list of labels narrows nothing, and is most likely a variable that was not set. */
const narrows = ([name, value]: [string, unknown]): boolean =>
  name === 'id' || (value !== '' && !(Array.isArray(value) && value.length === 0));

/** The list reads null or "" as 0, which here would choose devices that nobody meant. */
function uncoerced(horizonMs: typeof deviceFilter.reachableWithinMs) {
  return z.int().min(0).max(MAX_HORIZON_MS).optional().meta({ description: horizonMs.description });
}

const selection = {
  devices: z
    .strictObject({
      ...deviceFilter,
      reachableWithinMs: uncoerced(deviceFilter.reachableWithinMs),
      unreachableForMs: uncoerced(deviceFilter.unreachableForMs),
      all: z.literal(true).optional().describe('Selects every device, in place of a filter.'),
    })
    .refine((given) => Object.entries(given).some(narrows), 'must have a filter, or "all": true for every device')
    .describe(
      'Which devices to act on, by the filters of `GET /v1/devices`. They are chosen when the request arrives.',
    ),
  dryRun: z.boolean().default(false).describe('Only say what would change.'),
  atMost: z.int().min(0).optional().describe('Change nothing if more devices than this match.'),
};
export type Selection = z.output<z.ZodObject<typeof selection>>;

const bulkRoute = {
  method: 'post',
  tag: 'Devices',
  roles: ADMINS,
  territory: 'narrowed',
  produces: withProgress.produces,
  otherStatuses: {
    409: `More devices match than \`atMost\` or ${MAX_BULK_DEVICES}, or one of them cannot be so changed.`,
  },
} as const;

const withNote = (more: string): string => `${more} ${withProgress.note}`;

export const moveDevices = route({
  ...bulkRoute,
  path: '/v1/bulk/move',
  summary: 'Move the devices that match into a group',
  description: withNote('A dry run tells which exemptions and policy they would lose.'),
  body: z.strictObject({
    ...selection,
    group: groupName.nullable().describe('It is created if need be. Null for no group.'),
  }),
  response: placementReceipt,
});

export const labelDevices = route({
  ...bulkRoute,
  path: '/v1/bulk/label',
  summary: 'Set or remove labels of the devices that match',
  description: withNote('Null removes a label, and those that are not named stay.'),
  body: z.strictObject({
    ...selection,
    labels: byName(labelName, labelValue.nullable()).refine(
      (given) => Object.keys(given).length > 0 && Object.keys(given).length <= 2 * MAX_LABELS,
      `must have 1 to ${2 * MAX_LABELS} labels`,
    ),
  }),
  response: placementReceipt,
});

const counted = { dryRun: z.boolean(), devices: z.int().describe('How many devices match.') };

export const commandDevices = route({
  ...bulkRoute,
  path: '/v1/bulk/command',
  summary: 'Send a command to the devices that match',
  description: withNote('Each device gets the command as if it had been sent to that device alone.'),
  body: z.strictObject({ ...selection, command: commandInput }),
  response: z.object({
    ...counted,
    unsupported: z.int().describe('How many of them do not get the command, since their level lacks it.'),
    command: pendingCommand.nullable().describe('Null if none was sent.'),
    warnings: commandWarnings,
  }),
});

export const deleteDevices = route({
  ...bulkRoute,
  path: '/v1/bulk/delete',
  summary: 'Delete the devices that match',
  description: withNote('Their events, timelines, whitelists, policies and keys go with them.'),
  body: z.strictObject(selection),
  response: z.object(counted),
});

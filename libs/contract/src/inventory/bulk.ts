import { z } from 'zod';
import { commandInput, commandWarnings, pendingCommand } from '../commands/schemas.js';
import { ADMINS, byName, labelName, labelValue, MAX_LABELS, route } from '../common/index.js';
import { groupName } from '../common/scopes.js';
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
      all: z.literal(true).optional().describe('In place of a filter.'),
    })
    .refine((given) => Object.entries(given).some(narrows), 'must have a filter, or "all": true for every device')
    .describe('The filters of the list of devices.'),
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

const describe = (more: string): string => `In one transaction. ${more} ${withProgress.note}`;

export const moveDevices = route({
  ...bulkRoute,
  path: '/v1/bulk/move',
  summary: 'Move the devices that match into a group',
  description: describe('A dry run tells which exemptions and policy they would lose.'),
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
  description: describe('Null removes a label, and those that are not named stay.'),
  body: z.strictObject({
    ...selection,
    labels: byName(labelName, labelValue.nullable()).refine(
      (given) => Object.keys(given).length > 0 && Object.keys(given).length <= 2 * MAX_LABELS,
      `must have 1 to ${2 * MAX_LABELS} labels`,
    ),
  }),
  response: placementReceipt,
});

const counted = { dryRun: z.boolean(), devices: z.int().describe('How many match.') };

export const commandDevices = route({
  ...bulkRoute,
  path: '/v1/bulk/command',
  summary: 'Send a command to the devices that match',
  description: describe('It waits for each as a command to one device does.'),
  body: z.strictObject({ ...selection, command: commandInput }),
  response: z.object({
    ...counted,
    unsupported: z.int().describe('Those whose level lacks the command, and which do not get it.'),
    command: pendingCommand.nullable().describe('Null if none was sent.'),
    warnings: commandWarnings,
  }),
});

export const deleteDevices = route({
  ...bulkRoute,
  path: '/v1/bulk/delete',
  summary: 'Delete the devices that match',
  description: describe('Each goes as when it is deleted alone.'),
  body: z.strictObject(selection),
  response: z.object(counted),
});

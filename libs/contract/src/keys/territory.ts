import type { Territory } from '#rules';
import { z } from 'zod';
import { groupName, labels } from '../common/index.js';

export const MAX_TERRITORY_GROUPS = 100;

/** Read as "no limit", an empty list from a script would give away more than was meant. */
const NOT_EMPTY = 'must not be empty; leave it out instead';

/** Spread into what limits a caller, and read with `territoryOf`. */
export const territoryFields = {
  groups: z
    .array(groupName)
    .min(1, NOT_EMPTY)
    .max(MAX_TERRITORY_GROUPS, `must have at most ${MAX_TERRITORY_GROUPS} groups`)
    .nullish()
    .describe('Limits a viewer or an admin to the devices in any of these groups.'),
  labels: labels
    .refine((given) => Object.keys(given).length > 0, NOT_EMPTY)
    .nullish()
    .describe('Limits a viewer or an admin to the devices with all of these labels.'),
};

export function territoryOf(fields: z.output<z.ZodObject<typeof territoryFields>>): Territory | undefined {
  if (!fields.groups && !fields.labels) return undefined;
  return [{ groups: [...new Set(fields.groups)].sort(), labels: fields.labels ?? {} }];
}

export const territory = z
  .array(z.object({ groups: z.array(z.string()).readonly(), labels: z.record(z.string(), z.string()) }))
  .readonly()
  .meta({
    id: 'Territory',
    description:
      'The devices that a caller is limited to. A device is within the territory if it matches any one item: ' +
      "it has all of that item's `labels`, and is in one of its `groups` if it names any.",
  });

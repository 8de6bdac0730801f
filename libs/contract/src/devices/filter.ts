import { DAY_MS, DOUBT_FILTERS } from '#rules';
import { z } from 'zod';
import { deviceId, flag, identifier, labelFilter, MAX_PAGE_SIZE, printable, repeatable } from '../common/index.js';
import { contact, deepState, lightState, mode, presence } from './schemas.js';

export const MAX_HORIZON_MS = 366 * DAY_MS;

const horizonMs = z.coerce.number().int().min(0).max(MAX_HORIZON_MS).optional();

/** Spread into a query or a body. A device must match every filter given. */
export const deviceFilter = {
  id: repeatable(deviceId, MAX_PAGE_SIZE)
    .optional()
    .meta({ description: `Any of up to ${MAX_PAGE_SIZE} ids. One that no device has is passed over.` }),
  group: identifier.optional(),
  ungrouped: z.union([z.boolean(), flag]).optional().meta({ description: 'Whether the device is in no group.' }),
  label: labelFilter,
  model: printable(200).optional(),
  api: z.coerce.number().int().min(0).max(10_000).optional(),
  search: printable(128).optional().meta({ description: 'Part of the id or the model, in any letter case.' }),
  mode: mode.optional(),
  deep: deepState.optional(),
  light: lightState.optional(),
  state: z.union([deepState, lightState]).optional().meta({ description: 'A state of either machine.' }),
  presence: presence.optional(),
  contact: contact.optional(),
  doubt: z
    .enum(DOUBT_FILTERS)
    .optional()
    .meta({ description: 'Those whose `doubts` have this code. `any`: those in doubt. `none`: the rest.' }),
  reachableWithinMs: horizonMs.meta({ description: 'Those whose `reachableAt` is at most this far ahead.' }),
  unreachableForMs: horizonMs.meta({ description: 'Those whose `reachableAt` is further ahead than this, or null.' }),
};

export const SORT_FIELDS = [
  ...(['id', 'group', 'model', 'manufacturer', 'api', 'mode', 'deep', 'light', 'presence', 'contact'] as const),
  ...(['since', 'lastEventAt', 'lastHeardAt', 'nextWindow', 'nextWindowAt', 'reachableAt'] as const),
] as const;
export type SortField = (typeof SORT_FIELDS)[number];

const SORTS = `${SORT_FIELDS.join(', ')} or label:NAME`;

export const deviceSort = printable(100)
  .regex(new RegExp(`^-?(?:${SORT_FIELDS.join('|')}|label:.+)$`), `must be ${SORTS}, with a - before it to descend`)
  .default('id')
  .meta({
    description: `One of ${SORTS}, with a \`-\` before it to descend. Devices without a value come last, and ties go by id. \`nextWindow\` counts only for devices that doze.`,
    example: '-lastHeardAt',
  });

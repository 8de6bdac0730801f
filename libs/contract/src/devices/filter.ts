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
    .describe(
      `Only the devices with any of these ids, of which there may be ${MAX_PAGE_SIZE}. An id that no device ` +
        'has is passed over.',
    ),
  group: identifier.optional().describe('Only the devices of this group.'),
  ungrouped: z
    .union([z.boolean(), flag])
    .optional()
    .describe('With true, only the devices in no group. With false, only those in one.'),
  label: labelFilter,
  model: printable(200).optional().describe('Only the devices of exactly this model.'),
  api: z.coerce.number().int().min(0).max(10_000).optional().describe('Only the devices of this API level.'),
  search: printable(128)
    .optional()
    .describe('Only the devices whose id or model contains this text, in any letter case.'),
  mode: mode.optional(),
  deep: deepState.optional(),
  light: lightState.optional(),
  state: z
    .union([deepState, lightState])
    .optional()
    .describe('Only the devices whose deep or light machine is in this state.'),
  presence: presence.optional(),
  contact: contact.optional(),
  doubt: z
    .enum(DOUBT_FILTERS)
    .optional()
    .describe(
      'Only the devices that have a doubt with this code. `any` selects all that are in doubt, and `none` the ' +
        'others.',
    ),
  reachableWithinMs: horizonMs.describe('Only the devices whose `reachableAt` is at most this far ahead.'),
  unreachableForMs: horizonMs.describe('Only the devices whose `reachableAt` is further ahead than this, or is null.'),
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
    description:
      `One of ${SORTS}, with a \`-\` before it to descend. Devices without a value come last, and equal ones go ` +
      'by id. `nextWindow` sorts only the devices that are dozing. The order goes by stored states, which lag ' +
      'while no controller runs.',
    example: '-lastHeardAt',
  });

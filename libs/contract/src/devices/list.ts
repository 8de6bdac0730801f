import { z } from 'zod';
import { formatQuery, pageOf, pageQuery, READERS, route } from '../common/index.js';
import { deviceFilter, deviceSort } from './filter.js';
import { device } from './schemas.js';

export const MAX_LABELS_LISTED = 100;
export const MAX_LABEL_VALUES_LISTED = 50;

const listing = { ...deviceFilter, sort: deviceSort, ...formatQuery, ...pageQuery };
const reading = { tag: 'Devices', roles: READERS, territory: 'narrowed' } as const;
const answer = { large: true, response: pageOf(device), produces: ['text/csv'] } as const;

export const listDevices = route({
  ...reading,
  method: 'get',
  path: '/v1/devices',
  summary: 'List devices',
  description:
    'A device must match every filter given. The CSV has a column for each label, and loads as an inventory.',
  query: z.object({ ...listing, level: deviceFilter.api.describe('Another name for `api`.') }),
  ...answer,
});

export const searchDevices = route({
  ...reading,
  method: 'post',
  path: '/v1/device-search',
  summary: 'List devices, with the query as a body',
  description: 'This is for more ids than an address can hold. It changes nothing.',
  body: z.strictObject(listing).prefault({}),
  ...answer,
});

export const listLabels = route({
  ...reading,
  method: 'get',
  path: '/v1/labels',
  summary: 'List the labels in use',
  description: `It gives the ${MAX_LABELS_LISTED} labels that the most devices have, in the order of their names.`,
  large: true,
  response: z.object({
    items: z.array(
      z.object({
        name: z.string(),
        devices: z.int(),
        values: z
          .array(z.string())
          .describe(`Its values. The list is empty if there are over ${MAX_LABEL_VALUES_LISTED}.`),
      }),
    ),
  }),
});

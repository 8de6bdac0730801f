import { z } from 'zod';
import { ADMINS, deviceId, pageOf, pageQuery, READERS, route, timeOutput } from '../common/index.js';
import { loggedEvent } from '../events/routes.js';

export const MAX_DEVICES_RETRIED = 100;

const cause = z
  .enum(['error', 'horizon'])
  .describe(
    '`error`: working on the device failed. `horizon`: the events are older than what retention has kept of ' +
      "the device's history.",
  );
const params = z.object({ entryId: z.coerce.number().int().min(1).describe('The `id` of the entry.') });

export const setAsideEntry = z
  .object({
    id: z.int(),
    deviceId: z.string(),
    cause,
    detail: z.string(),
    eventCount: z.int().describe("0 when it was the device's alarm that failed."),
    createdAt: timeOutput,
  })
  .meta({ id: 'SetAsideEntry', description: "Events that could not join their device's timeline." });
export type SetAsideEntry = z.output<typeof setAsideEntry>;

export const listSetAside = route({
  method: 'get',
  path: '/v1/set-aside',
  tag: 'Operations',
  summary: 'List what has been set aside',
  description: 'Oldest first.',
  roles: READERS,
  territory: 'narrowed',
  query: z.object({
    deviceId: deviceId.optional().describe("Only this device's entries."),
    cause: cause.optional(),
    ...pageQuery,
  }),
  response: pageOf(setAsideEntry),
});

export const getSetAside = route({
  method: 'get',
  path: '/v1/set-aside/{entryId}',
  tag: 'Operations',
  summary: 'Read an entry, with its events',
  roles: READERS,
  territory: 'narrowed',
  params,
  large: true,
  response: z.object({ ...setAsideEntry.shape, events: z.array(loggedEvent) }),
});

export const discardSetAside = route({
  method: 'delete',
  path: '/v1/set-aside/{entryId}',
  tag: 'Operations',
  summary: 'Discard an entry and its events',
  description: 'The events are lost for good.',
  roles: ADMINS,
  territory: 'narrowed',
  params,
});

export const retrySetAside = route({
  method: 'post',
  path: '/v1/set-aside/retry',
  tag: 'Operations',
  summary: 'Try again what failed with an error',
  description:
    `It retries one device, or else the ${MAX_DEVICES_RETRIED} that have waited longest. What fails again ` +
    'is set aside anew.',
  roles: ADMINS,
  territory: 'narrowed',
  body: z.strictObject({ deviceId: deviceId.optional() }).prefault({}),
  response: z.object({
    recovered: z.array(z.string()).describe('The devices that no longer fail.'),
    failed: z.array(z.object({ deviceId: z.string(), detail: z.string() })),
  }),
});

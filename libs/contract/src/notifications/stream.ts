import { z } from 'zod';
import { deviceId, groupName, READERS, route } from '../common/index.js';
import { NOTIFICATION_TYPES, notification } from './notification.js';

const eventId = z.string().regex(/^(\d{1,15}(-\d{1,9})?)?$/, 'must be the id of an event of this stream');

const typeList = z
  .string()
  .max(500)
  .transform((text) => text.split(',').map((type) => type.trim()))
  .pipe(z.array(z.enum(NOTIFICATION_TYPES)));

export const getStream = route({
  method: 'get',
  path: '/v1/stream',
  tag: 'Notifications',
  summary: 'Follow changes as they happen',
  description:
    'Server-sent events. `event` is the type and `data` the notification. A block with only an `id` comes first and ' +
    'then every 15 seconds, to say how far the reader is. Without `Last-Event-ID` the stream begins now.',
  roles: READERS,
  territory: 'narrowed',
  query: z.object({
    deviceId: deviceId
      .optional()
      .describe('Only what concerns this device, including changes to the whitelists of its wider scopes.'),
    device: deviceId.optional().describe('Another name for `deviceId`.'),
    group: groupName
      .optional()
      .describe("Only what concerns this group and its devices, including changes to the fleet's whitelist."),
    types: typeList
      .optional()
      .describe(`Some of ${NOTIFICATION_TYPES.join(', ')}, with commas between. By default all but device.contact.`),
    after: eventId.optional().describe('The same as the header `Last-Event-ID`, which wins if both are given.'),
  }),
  headers: z.object({ 'last-event-id': eventId.optional().describe('Resume after this event.') }),
  response: notification,
  produces: ['text/event-stream'],
  otherStatuses: {
    410: 'What follows that event is no longer kept. Read the present state, and connect without an id.',
    503: 'This process has all the readers that it takes.',
  },
});

import { z } from 'zod';
import { acknowledgementFields } from '../commands/schemas.js';
import { deviceParams, flag, identifier, route, timeInput } from '../common/index.js';
import { applyReportInput, desired } from '../desired/schemas.js';

/** Applies before and after gzip. */
export const MAX_SYNC_BYTES = 1024 * 1024;
const MAX_DUMP_LENGTH = 256 * 1024;

export const syncedDump = z.object({
  at: timeInput.describe("The time just before the dump was taken, by the server's clock as `now` gives it."),
  text: z
    .string()
    .max(MAX_DUMP_LENGTH)
    .describe('What `dumpsys deviceidle` printed. Remove the lines with `Location[`, which hold positions.'),
});

export const syncedAcknowledgement = z.object({ id: z.uuid(), ...acknowledgementFields });

/** The route's body with other schemas for its items. The handler checks each by itself, so that a bad one fails no other. */
export function syncBodyOf<Items extends Record<'event' | 'dump' | 'ack' | 'report', z.ZodType>>(items: Items) {
  return z.object({
    source: identifier.default('agent').describe('The `source` of the events that name none, and of dumps.'),
    events: z.array<Items['event']>(items.event).max(1000).optional().describe('Events of this device.'),
    dumps: z
      .array<Items['dump']>(items.dump)
      .max(10)
      .optional()
      .describe('The service turns what is new in each into events, and does not keep its text.'),
    acks: z.array<Items['ack']>(items.ack).max(100).optional().describe('Acknowledgements of commands.'),
    report: z.optional<Items['report']>(items.report).describe('The apply report, which replaces the one before.'),
    desiredTag: z.string().max(100).nullish().describe('The `desiredTag` of the desired state that the device has.'),
  });
}

export const syncAnswer = z
  .object({
    now: z
      .int()
      .describe("The server's time, in epoch milliseconds. A device with a wrong clock stamps its events from this."),
    accepted: z.int().describe('How many of `events` were taken.'),
    rejected: z
      .array(z.object({ part: z.enum(['events', 'dumps', 'acks', 'report']), index: z.int(), reason: z.string() }))
      .describe(
        'The items that will never be taken, and need not be sent again. A bad item does not fail the request.',
      ),
    desiredTag: z.string().describe('Names the present desired state. Send it with the next request.'),
    desired: desired.optional().describe('Left out when the request had the same `desiredTag`.'),
  })
  .meta({ id: 'SyncAnswer', description: 'What the service has for a device, and what it made of the request.' });
export type SyncAnswer = z.output<typeof syncAnswer>;

export const syncDevice = route({
  method: 'post',
  path: '/v1/devices/{id}/sync',
  tag: 'Events',
  summary: 'Exchange all that a device and the service have for each other',
  description:
    "Events, dumps, acknowledgements and the apply report go up; the server's time and the desired state come down. " +
    'After a 200 the device can forget all that it sent. After anything else it sends the same again, which is safe.',
  roles: ['admin', 'bridge', 'device'],
  territory: 'path',
  params: deviceParams,
  query: z.object({
    wait: flag.default(false).describe('With true, the answer waits up to 10 seconds for the events to be committed.'),
  }),
  consumes: ['application/json'],
  body: syncBodyOf({
    event: z.looseObject({ type: z.string() }).describe('As `Telemetry`, but it needs no `deviceId`.'),
    dump: syncedDump,
    ack: syncedAcknowledgement,
    report: applyReportInput,
  }),
  response: syncAnswer,
  otherStatuses: {
    413: 'The body is over 1 MiB.',
    429: 'The device is sending too much; send it again after `Retry-After`.',
    503: 'The queue or the database is away; send it again after `Retry-After`.',
  },
});

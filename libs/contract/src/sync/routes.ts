import { z } from 'zod';
import { acknowledgementFields } from '../commands/schemas.js';
import { deviceParams, flag, identifier, route, timeInput } from '../common/index.js';
import { applyReportInput, desired } from '../desired/schemas.js';

/** Applies before and after gzip. */
export const MAX_SYNC_BYTES = 1024 * 1024;
const MAX_DUMP_LENGTH = 256 * 1024;

export const syncedDump = z.object({
  at: timeInput.describe("The server's time just before the dump was taken."),
  text: z.string().max(MAX_DUMP_LENGTH).describe('What `dumpsys deviceidle` printed, without positions.'),
});

export const syncedAcknowledgement = z.object({ id: z.uuid(), ...acknowledgementFields });

/** The route's body with other schemas for its items. The handler checks each by itself, so that a bad one fails no other. */
export function syncBodyOf<Items extends Record<'event' | 'dump' | 'ack' | 'report', z.ZodType>>(items: Items) {
  return z.object({
    source: identifier.default('agent').describe('The `source` of the events that name none, and of dumps.'),
    events: z.array<Items['event']>(items.event).max(1000).optional(),
    dumps: z.array<Items['dump']>(items.dump).max(10).optional(),
    acks: z.array<Items['ack']>(items.ack).max(100).optional(),
    report: z.optional<Items['report']>(items.report),
    desiredTag: z.string().max(100).nullish().describe('That of the `desired` which the device has.'),
  });
}

export const syncAnswer = z
  .object({
    now: z.int().describe("The server's time, in epoch milliseconds."),
    accepted: z.int().describe('How many of `events` were taken.'),
    rejected: z
      .array(z.object({ part: z.enum(['events', 'dumps', 'acks', 'report']), index: z.int(), reason: z.string() }))
      .describe('What will never be taken, so that it need not be sent again.'),
    desiredTag: z.string(),
    desired: desired.optional().describe('Left out when the request had the same `desiredTag`.'),
  })
  .meta({ id: 'SyncAnswer' });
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
    wait: flag.default(false).describe('Wait up to 10 s for the events to be committed.'),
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

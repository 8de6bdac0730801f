import { MINUTE_MS } from '#rules';
import { z } from 'zod';
import {
  deviceParams,
  flag,
  order,
  pageOf,
  pageQuery,
  periodFilter,
  printable,
  READERS,
  route,
  timeOutput,
  toIso,
} from '../common/index.js';
import { telemetry } from './telemetry.js';

export const MAX_EVENTS_PER_REQUEST = 10_000;
/** Applies before and after gzip. */
export const MAX_EVENTS_BODY_BYTES = 8 * 1024 * 1024;
/** No device ran Doze before 2015, so an earlier time comes from a clock that was never set. */
export const EARLIEST_EVENT_MS = Date.UTC(2015, 0, 1);
export const MAX_CLOCK_LEAD_MS = 5 * MINUTE_MS;

/** Why a device's time cannot be right, or null if it can. */
export function clockFault(at: number, now: number): string | null {
  if (at < EARLIEST_EVENT_MS) return `at: ${toIso(at)} is before 2015, so the device's clock is wrong`;
  if (at <= now + MAX_CLOCK_LEAD_MS) return null;
  return `at: ${toIso(at)} is over 5 minutes ahead of the server's ${toIso(now)}, so the device's clock is wrong`;
}

export const receipt = z
  .object({
    accepted: z.int().describe('How many events were taken, including any that the service already had.'),
    rejected: z.array(
      z.object({
        index: z.int().describe('The place of the event in the request, from 0.'),
        reason: z.string(),
        retryAfterMs: z
          .int()
          .optional()
          .describe('Set when the device is over its rate: send the event again after this long.'),
      }),
    ),
  })
  .meta({ id: 'Receipt', description: 'What became of the events of a request.' });
export type Receipt = z.output<typeof receipt>;

export const postEvents = route({
  method: 'post',
  path: '/v1/events',
  tag: 'Events',
  summary: 'Send telemetry',
  description:
    'The body is one event, an array or NDJSON, optionally gzipped, for any mix of devices. It may hold ' +
    '10,000 events and 8 MiB. The first event of an unknown device registers it. Sending an event again is ' +
    'safe if it has an `at`. The answer is 202 once the events are queued. Bad events are listed and the ' +
    'others are kept, but if all are bad the answer is 400.',
  roles: ['admin', 'ingest', 'bridge', 'device'],
  territory: 'narrowed',
  query: z.object({
    wait: flag
      .default(false)
      .describe('With true, the answer is 200 once the events are committed, or 202 if that takes over 10 seconds.'),
  }),
  consumes: ['application/json', 'application/x-ndjson'],
  body: z.union([telemetry, z.array(telemetry)]),
  status: 202,
  response: receipt,
  otherStatuses: {
    200: 'The events are committed.',
    413: 'The body or the number of events is over the limit.',
    429: 'Too many events; send them again after `Retry-After`.',
    503: 'The queue is away or its backlog is full; send the events again after `Retry-After`.',
  },
});

export const loggedEvent = z
  .looseObject({
    at: timeOutput,
    type: z.string(),
    seq: z.int().nullable(),
    source: z.string().nullable(),
    receivedAt: timeOutput,
  })
  .meta({
    id: 'LoggedEvent',
    description: 'A stored event, sent by the device or an admin, with the fields of its type.',
  });
export type LoggedEvent = z.output<typeof loggedEvent>;

export const listEvents = route({
  method: 'get',
  path: '/v1/devices/{id}/events',
  tag: 'Events',
  summary: "List a device's events",
  description: "They are in the order in which they apply. An admin's commands and changes of policy are among them.",
  roles: [...READERS, 'device'],
  territory: 'path',
  params: deviceParams,
  query: z.object({
    ...periodFilter,
    type: printable(40).optional().describe('Only the events of this type.'),
    order,
    ...pageQuery,
  }),
  large: true,
  response: pageOf(loggedEvent),
});

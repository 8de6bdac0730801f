import { z } from 'zod';
import { ADMINS, deviceId, pageOf, pageQuery, route, serialParam, timeInput, timeOutput } from '../common/index.js';
import { message, notification } from './notification.js';
import { triggerExpired, triggerFired } from './triggers.js';
import { webhookParams } from './webhooks.js';

const outageMessage = message('site.outage', {
  change: z.enum(['lost', 'still-lost', 'back']),
  site: z
    .object({ kind: z.enum(['site', 'group']), name: z.string() })
    .nullable()
    .describe("The devices' label `site`, or else their group. Null for those that have neither."),
  count: z.int().describe('How many devices the message is about.'),
  silent: z.int().describe('How many of them fell silent. The others missed a window.'),
  deviceIds: z.array(z.string()).describe('The ids of the first few.'),
  lastHeardAt: timeOutput.describe('When any of them was last heard before it was lost.'),
  stillLost: z.int().describe("With `back`: how many of the site's devices are not back."),
  isSoFar: z
    .boolean()
    .optional()
    .describe('With `lost`: true when the site is still losing devices. Those that follow get no alert of their own.'),
  wholeSite: z
    .object({ devices: z.int(), lastHeardAt: timeOutput })
    .nullable()
    .describe('With `lost`: given if no device of the site is being heard.'),
}).meta({ id: 'OutageMessage', description: 'For chat and mail, in place of a `trigger.fired` for each lost device.' });
export type OutageMessage = z.output<typeof outageMessage>;

const webhookMessage = z
  .union([notification, triggerFired, triggerExpired, outageMessage, message('webhook.test', { webhookId: z.int() })])
  .meta({ id: 'WebhookMessage', description: 'The body of a webhook call, or what chat and mail put into words.' });
export type WebhookMessage = z.output<typeof webhookMessage>;

const status = z.enum(['pending', 'delivered', 'failed']).meta({
  id: 'DeliveryStatus',
  description: 'A delivery is `pending` until it has succeeded, or until it has been given up as `failed`.',
});

const attempt = z
  .object({
    at: timeOutput,
    durationMs: z.int(),
    status: z.int().nullable().describe("The receiver's HTTP or SMTP status, or null if it gave none."),
    error: z.string().nullable().describe('Null for a success.'),
  })
  .meta({ id: 'DeliveryAttempt', description: 'One try at a delivery.' });
export type DeliveryAttempt = z.output<typeof attempt>;

export const delivery = z
  .object({
    id: z.string().describe('The `webhook-id` header of every attempt.'),
    webhookId: z.int(),
    type: z.string(),
    deviceId: z.string().nullable(),
    status,
    createdAt: timeOutput,
    nextAttemptAt: timeOutput.nullable(),
    attempts: z.array(attempt).describe('The last 20, oldest first.'),
    message: webhookMessage,
  })
  .meta({ id: 'Delivery', description: 'One message for one webhook, with what became of it.' });
export type Delivery = z.output<typeof delivery>;

const deliveryParams = z.object({
  ...webhookParams.shape,
  deliveryId: z
    .string()
    .regex(/^msg_[0-9a-f]{32}$/, 'must be the id of a delivery, which begins with msg_')
    .describe('The `id` of the delivery.'),
});

export const listDeliveries = route({
  method: 'get',
  path: '/v1/webhooks/{webhookId}/deliveries',
  tag: 'Webhooks',
  summary: "Read a webhook's delivery log",
  description: 'Newest first.',
  roles: ADMINS,
  territory: 'closed',
  params: webhookParams,
  query: z.object({
    status: status.optional(),
    deviceId: deviceId.optional().describe('Only the messages about this device.'),
    triggerId: serialParam.optional().describe('Only the messages of this trigger.'),
    ...pageQuery,
  }),
  response: pageOf(delivery),
});

export const getDelivery = route({
  method: 'get',
  path: '/v1/webhooks/{webhookId}/deliveries/{deliveryId}',
  tag: 'Webhooks',
  summary: 'Read a delivery',
  roles: ADMINS,
  territory: 'closed',
  params: deliveryParams,
  response: delivery,
});

export const redeliver = route({
  method: 'post',
  path: '/v1/webhooks/{webhookId}/deliveries/{deliveryId}/redeliver',
  tag: 'Webhooks',
  summary: 'Send a delivery again',
  description: 'It is sent at once, with the same id and body, and gets all its retries anew.',
  roles: ADMINS,
  territory: 'closed',
  params: deliveryParams,
  status: 202,
  response: delivery,
});

export const redeliverAll = route({
  method: 'post',
  path: '/v1/webhooks/{webhookId}/redeliver',
  tag: 'Webhooks',
  summary: 'Send again all that has not been delivered',
  description: 'These are the deliveries that were given up, and those that wait for a retry.',
  roles: ADMINS,
  territory: 'closed',
  params: webhookParams,
  body: z
    .strictObject({
      from: timeInput.optional().describe('Only the deliveries that were created at or after this time.'),
    })
    .prefault({}),
  status: 202,
  response: z.object({ deliveries: z.int() }),
});

export const testWebhook = route({
  method: 'post',
  path: '/v1/webhooks/{webhookId}/test',
  tag: 'Webhooks',
  summary: 'Send a test message',
  description: 'It is tried once. The delivery tells how that went.',
  roles: ADMINS,
  territory: 'closed',
  params: webhookParams,
  status: 202,
  response: delivery,
  otherStatuses: { 409: 'The webhook is disabled.' },
});

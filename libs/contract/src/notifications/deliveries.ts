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
    .meta({ description: "The devices' label `site`, or else their group. Null for those that have neither." }),
  count: z.int(),
  silent: z.int().meta({ description: 'How many of them fell silent. The others missed a window.' }),
  deviceIds: z.array(z.string()).meta({ description: 'The first few.' }),
  lastHeardAt: timeOutput.meta({ description: 'When any of them was last heard before it was lost.' }),
  stillLost: z.int().meta({ description: "With `back`: how many of the site's devices are not back." }),
  isSoFar: z
    .boolean()
    .optional()
    .meta({ description: 'With `lost`: a part of the site keeps losing devices, and those that follow get no alert.' }),
  wholeSite: z
    .object({ devices: z.int(), lastHeardAt: timeOutput })
    .nullable()
    .meta({ description: 'With `lost`: given if no device of the site is being heard.' }),
}).meta({ id: 'OutageMessage', description: 'For chat and mail, in place of a `trigger.fired` for each lost device.' });
export type OutageMessage = z.output<typeof outageMessage>;

const webhookMessage = z
  .union([notification, triggerFired, triggerExpired, outageMessage, message('webhook.test', { webhookId: z.int() })])
  .meta({ id: 'WebhookMessage', description: 'The body of a webhook call, or what chat and mail put into words.' });
export type WebhookMessage = z.output<typeof webhookMessage>;

const status = z.enum(['pending', 'delivered', 'failed']).meta({ id: 'DeliveryStatus' });

const attempt = z
  .object({
    at: timeOutput,
    durationMs: z.int(),
    status: z.int().nullable().meta({ description: "The receiver's HTTP or SMTP status, or null if it gave none." }),
    error: z.string().nullable().meta({ description: 'Null for a success.' }),
  })
  .meta({ id: 'DeliveryAttempt' });
export type DeliveryAttempt = z.output<typeof attempt>;

export const delivery = z
  .object({
    id: z.string().meta({ description: 'The `webhook-id` header of every attempt.' }),
    webhookId: z.int(),
    type: z.string(),
    deviceId: z.string().nullable(),
    status,
    createdAt: timeOutput,
    nextAttemptAt: timeOutput.nullable(),
    attempts: z.array(attempt).meta({ description: 'The last 20, oldest first.' }),
    message: webhookMessage,
  })
  .meta({ id: 'Delivery' });
export type Delivery = z.output<typeof delivery>;

const deliveryParams = z.object({
  ...webhookParams.shape,
  deliveryId: z.string().regex(/^msg_[0-9a-f]{32}$/, 'must be the id of a delivery, which begins with msg_'),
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
    deviceId: deviceId.optional(),
    triggerId: serialParam.optional(),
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
  description: 'At once, with the same id and body, and with all its retries ahead of it.',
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
  description: 'Deliveries that were given up, and those that wait for a retry.',
  roles: ADMINS,
  territory: 'closed',
  params: webhookParams,
  body: z.strictObject({ from: timeInput.optional() }).prefault({}),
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

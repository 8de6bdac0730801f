import { DAY_MS, TRIGGER_STATUSES } from '#rules';
import { z } from 'zod';
import {
  ADMINS,
  deviceId,
  namesItsScope,
  pageOf,
  pageQuery,
  printable,
  READERS,
  route,
  scopeFields,
  scopeInput,
  scopeKind,
  serialParam,
  timeInput,
  timeOutput,
} from '../common/index.js';
import { basisFields } from '../devices/basis.js';
import { device, mode, presence } from '../devices/schemas.js';
import { message, subjectFields } from './notification.js';

/** For the fleet and its groups together, and for each device. */
export const MAX_TRIGGERS = 1000;
export const MAX_TRIGGERS_AT_ONCE = 1000;
const MAX_PAYLOAD_BYTES = 4096;
const MAX_WAIT_MS = 365 * DAY_MS;

export const TRIGGER_CONDITIONS = ['idle', 'reachable', 'overdue', 'silent'] as const;
const condition = z.enum(TRIGGER_CONDITIONS).meta({
  id: 'TriggerCondition',
  description:
    '`idle`: a device has been in deep idle for `forMs`, its windows included. `reachable`: it wakes, or a window ' +
    'opens. `overdue`: it reports its mode, and has missed its window. `silent`: its `contact` turns silent.',
});
export type TriggerCondition = z.output<typeof condition>;

const name = printable(128).min(1, 'must not be empty');
export const waitMs = z.int().min(0).max(MAX_WAIT_MS);
const cooldownMs = waitMs.describe('The least time between two firings for one device.');
const maxDevicesPerHour = z
  .int()
  .min(1)
  .max(1_000_000)
  .nullable()
  .describe(
    'The most devices that it fires for in any 60 minutes, or null for no cap. Further devices wait for ' +
      'their turn, for as long as they meet the condition.',
  );

const payload = z
  .unknown()
  .refine(
    (value) => new TextEncoder().encode(JSON.stringify(value)).length <= MAX_PAYLOAD_BYTES,
    `must be at most ${MAX_PAYLOAD_BYTES} bytes as JSON`,
  )
  .describe(`Any JSON of up to ${MAX_PAYLOAD_BYTES} bytes. It comes back in the message.`);

const status = z.enum(TRIGGER_STATUSES).meta({
  id: 'TriggerStatus',
  description:
    'A trigger is `waiting` while it can still fire. Only one that fires once, for one device, ends as ' +
    '`fired` or `expired`.',
});
export type TriggerStatus = z.output<typeof status>;

export const trigger = z
  .object({
    id: z.int(),
    name: z.string(),
    when: condition,
    forMs: z.int().nullable(),
    ...scopeFields,
    webhookId: z.int(),
    once: z.boolean().describe('Whether it fires only once for each device.'),
    cooldownMs,
    maxDevicesPerHour,
    enabled: z.boolean(),
    status,
    payload: z.unknown().optional().describe('Null if it has none. A viewer does not get the field.'),
    expiresAt: timeOutput.nullable(),
    fired: z.int().describe('How often it has fired.'),
    lastFiredAt: timeOutput.nullable(),
    createdAt: timeOutput,
  })
  .meta({ id: 'Trigger', description: 'A call to a webhook whenever a device of a scope comes to meet a condition.' });
export type Trigger = z.output<typeof trigger>;

const triggerFields = {
  triggerId: z.int(),
  name: z.string(),
  when: condition,
  ...subjectFields,
  payload: z.unknown().optional().describe("The trigger's, if it has one."),
};

export const triggerFired = message('trigger.fired', {
  ...triggerFields,
  mode,
  presence,
  ...device.pick({ contact: true, lastHeardAt: true }).partial().shape,
  ...z.object(basisFields).partial().shape,
  idleSince: timeOutput.nullable().describe('When its spell of deep idle began, if it is in one.'),
}).meta({ id: 'TriggerFired', description: 'A device has met the condition of a trigger.' });
export type TriggerFired = z.output<typeof triggerFired>;

export const triggerExpired = message('trigger.expired', {
  ...triggerFields,
  cause: z.enum(['time', 'device-deleted']),
}).meta({ id: 'TriggerExpired', description: 'A trigger for one device has ended without firing.' });
export type TriggerExpired = z.output<typeof triggerExpired>;

/** What the API and the fleet file both take. */
export const triggerTerms = {
  name,
  when: condition,
  forMs: waitMs.nullish().describe('For the condition `idle`: how long a device must have been in deep idle.'),
  once: z
    .boolean()
    .optional()
    .describe('Whether it fires only once for each device. The default is true for `reachable`, and otherwise false.'),
  cooldownMs: cooldownMs.default(0),
  maxDevicesPerHour: maxDevicesPerHour.default(null),
  payload: payload.optional(),
};

export const firesOnce = ({ when, once }: { when: TriggerCondition; once?: boolean }): boolean =>
  once ?? when === 'reachable';

const triggerInput = z
  .strictObject({
    ...triggerTerms,
    ...scopeInput,
    webhookId: z
      .int()
      .min(1)
      .max(2 ** 31 - 1),
    expiresAt: timeInput
      .nullish()
      .describe(
        'When a trigger that fires once, for one device, gives up. The webhook then gets `trigger.expired`. ' +
          'With a payload the default is 7 days ahead. Null means never.',
      ),
    immediate: z.boolean().optional().describe('Also fire if the device is reachable right now.'),
  })
  .check(namesItsScope)
  .refine(({ when, forMs }) => (when === 'idle') === (typeof forMs === 'number'), {
    path: ['forMs'],
    error: 'is needed for the condition idle, and only then',
  })
  .refine((input) => typeof input.expiresAt !== 'number' || (input.scope === 'device' && firesOnce(input)), {
    path: ['expiresAt'],
    error: 'is only for a trigger that fires once, for one device',
  })
  .refine(({ immediate, scope, when }) => !immediate || (scope === 'device' && when === 'reachable'), {
    path: ['immediate'],
    error: 'is only for the condition reachable, and one device',
  })
  .meta({ id: 'TriggerInput', description: 'A trigger to create.' });
export type TriggerInput = z.output<typeof triggerInput>;

const warnings = z.array(z.string()).describe('They say why it may never fire, as things stand.');
const FULL = `There would be over ${MAX_TRIGGERS} triggers that can still fire: for the fleet and groups, or for a device.`;

const triggerParams = z.object({ triggerId: serialParam.describe('The `id` of the trigger.') });

export const listTriggers = route({
  method: 'get',
  path: '/v1/triggers',
  tag: 'Triggers',
  summary: 'List triggers',
  roles: READERS,
  territory: 'closed',
  query: z.object({
    webhookId: serialParam.optional().describe('Only the triggers that call this webhook.'),
    scope: scopeKind.optional(),
    deviceId: deviceId.optional().describe('Only the triggers for this one device.'),
    status: status.optional(),
    ...pageQuery,
  }),
  response: pageOf(trigger),
});

export const createTrigger = route({
  method: 'post',
  path: '/v1/triggers',
  tag: 'Triggers',
  summary: 'Create a trigger',
  description:
    'It calls a webhook when a device of the scope comes to meet the condition, from now on. When a device ' +
    'has as many triggers as it may, the new one replaces the oldest that has fired or expired.',
  roles: ADMINS,
  territory: 'closed',
  body: triggerInput,
  status: 201,
  response: z.object({ ...trigger.shape, warnings }),
  otherStatuses: { 409: FULL },
});

export const createTriggers = route({
  method: 'post',
  path: '/v1/trigger-batches',
  tag: 'Triggers',
  summary: 'Create triggers for many devices',
  description: 'Each is for one device. All are created, or none.',
  roles: ADMINS,
  territory: 'closed',
  body: z.strictObject({
    triggers: z
      .array(triggerInput.refine(({ scope }) => scope === 'device', { path: ['scope'], error: 'must be device' }))
      .min(1)
      .max(MAX_TRIGGERS_AT_ONCE),
  }),
  status: 201,
  response: z.object({ ids: z.array(z.int()).describe('In the order given.'), warnings }),
  otherStatuses: { 409: FULL },
});

export const getTrigger = route({
  method: 'get',
  path: '/v1/triggers/{triggerId}',
  tag: 'Triggers',
  summary: 'Read a trigger',
  roles: READERS,
  territory: 'closed',
  params: triggerParams,
  response: trigger,
});

export const updateTrigger = route({
  method: 'patch',
  path: '/v1/triggers/{triggerId}',
  tag: 'Triggers',
  summary: 'Change a trigger',
  roles: ADMINS,
  territory: 'closed',
  params: triggerParams,
  body: z.strictObject({ name, cooldownMs, maxDevicesPerHour, enabled: z.boolean() }).partial(),
  response: trigger,
});

export const deleteTrigger = route({
  method: 'delete',
  path: '/v1/triggers/{triggerId}',
  tag: 'Triggers',
  summary: 'Delete a trigger',
  roles: ADMINS,
  territory: 'closed',
  params: triggerParams,
});

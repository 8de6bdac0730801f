import { DURATION_FORMS, parseDuration } from '#rules';
import { z } from 'zod';
import { byName, deviceId, groupName, identifier, remark } from '../common/index.js';
import { MAX_TRIGGERS, triggerTerms, waitMs } from '../notifications/triggers.js';
import { webhookFormat, webhookTypes, webhookUrl } from '../notifications/webhooks.js';

const duration = z
  .union([z.string(), z.number()])
  .transform((given) => parseDuration(String(given)))
  .pipe(z.number(`must be ${DURATION_FORMS}`).pipe(waitMs));

const { name, when, once, maxDevicesPerHour, payload } = triggerTerms;

const triggerSection = z
  .strictObject({
    ...{ name, when, for: duration.optional(), group: groupName.optional() },
    ...{ once, cooldown: duration.optional(), maxDevicesPerHour, payload },
  })
  .refine((trigger) => (trigger.when === 'idle') === (trigger.for !== undefined), {
    path: ['for'],
    error: 'is needed for the condition idle, and only then',
  });
export type TriggerSection = z.output<typeof triggerSection>;

const webhookSection = z
  .strictObject({
    url: webhookUrl
      .optional()
      .describe("It may be left out once the webhook exists. A chat's URL is a secret, so an export lacks it."),
    format: webhookFormat.default('standard'),
    description: remark.nullish(),
    types: webhookTypes.optional(),
    group: groupName.optional(),
    device: deviceId.optional(),
    triggers: z.array(triggerSection).max(MAX_TRIGGERS).nullish(),
  })
  .refine(({ group, device }) => group === undefined || device === undefined, {
    path: ['device'],
    error: 'cannot be given with a group',
  });
export type WebhookSection = z.output<typeof webhookSection>;

export const webhooksSection = byName(identifier, webhookSection).describe(
  'The webhooks that have a name, with their triggers for the fleet and groups. A document without this field leaves all webhooks alone.',
);

import { DAY_MS, WEBHOOK_FORMATS } from '#rules';
import { z } from 'zod';
import {
  ADMINS,
  identifier,
  namesItsScope,
  pageOf,
  pageQuery,
  printable,
  remark,
  route,
  scopeFields,
  scopeInput,
  serialParam,
  timeOutput,
} from '../common/index.js';
import { notificationType } from './notification.js';

export const MAX_WEBHOOKS = 100;
const MAX_RECIPIENTS = 20;
/** Far more than there are, since a type may be given twice. */
const MAX_TYPES_GIVEN = 100;

export const webhookFormat = z.enum(WEBHOOK_FORMATS).meta({
  id: 'WebhookFormat',
  description: '`standard` is signed JSON for a program, or mail if the URL is a `mailto:`. The others are for chat.',
});

/** The addresses of a `mailto:` URL, or null if it holds anything else. */
export function recipientsOf(url: string): string[] | null {
  try {
    const addresses = decodeURIComponent(url.slice('mailto:'.length)).split(/\s*[,;]\s*/);
    const isPlain = (address: string) => z.regexes.html5Email.test(address) && !address.includes('?');
    return addresses.length <= MAX_RECIPIENTS && addresses.every(isPlain) ? addresses : null;
  } catch {
    return null;
  }
}

export const webhookParams = z.object({ webhookId: serialParam.describe('The `id` of the webhook.') });

export const webhook = z
  .object({
    id: z.int(),
    name: z.string().nullable(),
    url: z.string().describe('For Slack and Teams only the origin is shown, since the rest is a secret.'),
    format: webhookFormat,
    description: z.string().nullable(),
    types: z
      .array(notificationType)
      .describe('The types of message that it gets. Empty for a webhook that only triggers call.'),
    ...scopeFields,
    enabled: z.boolean(),
    disabledReason: z.string().nullable().describe('Why the service disabled it, if it did.'),
    previousSecretExpiresAt: timeOutput
      .nullable()
      .describe('After a new secret was made, calls are also signed with the old one until this time.'),
    secretState: z
      .enum(['plain', 'encrypted', 'unreadable'])
      .describe(
        'How its secret is stored. It is `unreadable` if it is encrypted with a key that ' +
          '`DOZEFLEET_ENCRYPTION_KEY` lacks.',
      ),
    pending: z.int().describe('Deliveries that wait, counted up to 10,000.'),
    failed: z.int().describe('Deliveries that were given up, counted up to 10,000.'),
    createdAt: timeOutput,
  })
  .meta({ id: 'Webhook', description: 'A receiver of messages: a program, a chat or some mailboxes.' });
export type Webhook = z.output<typeof webhook>;

const webhookWithSecret = z
  .object({
    ...webhook.shape,
    secret: z.string().describe('Signs the calls, and is shown this once. Empty for chat and mail.'),
  })
  .meta({ id: 'WebhookWithSecret', description: 'A webhook, with the secret that has just been made for it.' });

function faultOfUrl(text: string): string | null {
  if (/^mailto:/i.test(text)) {
    return recipientsOf(text) ? null : `must hold 1 to ${MAX_RECIPIENTS} addresses with commas between, and no more`;
  }
  if (!z.url({ protocol: /^https?$/ }).safeParse(text).success)
    return 'must be an http or https URL, or mailto:ADDRESS';
  const { username, password } = new URL(text);
  return username === '' && password === '' ? null : 'must not hold a user name or password';
}

export const webhookUrl = printable(2000)
  .trim()
  .superRefine((text, context) => {
    const fault = faultOfUrl(text);
    if (fault) context.addIssue(fault);
  });

const name = identifier.describe('No two webhooks have the same name. One that has a name is part of the fleet file.');

export const webhookTypes = z
  .array(notificationType)
  .max(MAX_TYPES_GIVEN)
  .transform((given) => [...new Set(given)]);

export const listWebhooks = route({
  method: 'get',
  path: '/v1/webhooks',
  tag: 'Webhooks',
  summary: 'List webhooks',
  roles: ADMINS,
  territory: 'closed',
  query: z.object(pageQuery),
  response: pageOf(webhook),
});

export const createWebhook = route({
  method: 'post',
  path: '/v1/webhooks',
  tag: 'Webhooks',
  summary: 'Create a webhook',
  description:
    'It is told of what happens from now on. A program is called as the Standard Webhooks specification ' +
    'describes, and chat and mail get sentences. Only public addresses are called, unless ' +
    '`DOZEFLEET_WEBHOOK_ALLOW` lists others.',
  roles: ADMINS,
  territory: 'closed',
  body: z
    .strictObject({
      name: name.nullish(),
      url: webhookUrl,
      format: webhookFormat.default('standard'),
      description: remark.nullish(),
      types: webhookTypes
        .optional()
        .describe(
          'The types of message that it gets. The default is `device.presence` for a program, and none for chat ' +
            'and mail.',
        ),
      ...scopeInput,
    })
    .check(namesItsScope),
  status: 201,
  response: z.object({ ...webhookWithSecret.shape, warnings: z.array(z.string()) }),
  otherStatuses: { 409: `There are ${MAX_WEBHOOKS} webhooks already, or one of that name.` },
});

export const getWebhook = route({
  method: 'get',
  path: '/v1/webhooks/{webhookId}',
  tag: 'Webhooks',
  summary: 'Read a webhook',
  roles: ADMINS,
  territory: 'closed',
  params: webhookParams,
  response: webhook,
});

export const updateWebhook = route({
  method: 'patch',
  path: '/v1/webhooks/{webhookId}',
  tag: 'Webhooks',
  summary: 'Change a webhook',
  description: 'While it is disabled it gets no new deliveries, and those that wait are kept.',
  roles: ADMINS,
  territory: 'closed',
  params: webhookParams,
  body: z
    .strictObject({
      name: name.nullable(),
      url: webhookUrl,
      format: webhookFormat,
      description: remark.nullable(),
      types: webhookTypes,
      enabled: z.boolean(),
    })
    .partial(),
  response: webhook,
});

export const deleteWebhook = route({
  method: 'delete',
  path: '/v1/webhooks/{webhookId}',
  tag: 'Webhooks',
  summary: 'Delete a webhook',
  description: 'Its deliveries and its triggers go with it.',
  roles: ADMINS,
  territory: 'closed',
  params: webhookParams,
});

export const rotateWebhookSecret = route({
  method: 'post',
  path: '/v1/webhooks/{webhookId}/rotate-secret',
  tag: 'Webhooks',
  summary: "Replace a webhook's secret",
  roles: ADMINS,
  territory: 'closed',
  params: webhookParams,
  body: z
    .strictObject({
      overlapMs: z
        .int()
        .min(0)
        .max(30 * DAY_MS)
        .default(DAY_MS)
        .describe('For how long calls are signed with the old secret too.'),
    })
    .prefault({}),
  response: webhookWithSecret,
  otherStatuses: { 409: 'It is for chat or mail, which is not signed.' },
});

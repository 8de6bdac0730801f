import type { Schemas } from '#client';
import { channelOf, WEBHOOK_FORMATS, wordFor } from '#rules';
import { Option, type Command } from '@commander-js/extra-typings';
import {
  clientCommand,
  connect,
  examples,
  formatTime,
  JSON_HELP,
  makeListing,
  note,
  parseDuration,
  parseId,
  print,
  printJson,
  scopedCommand,
  scopeFieldsOf,
  showScope,
  UsageError,
  warn,
  type Column,
} from '../common/index.js';
import { addSwitchCommands } from './switches.js';
import { parseTypes, TYPES_HELP } from './types.js';

const COLUMNS: Column<Schemas['Webhook']>[] = [
  { header: 'ID', value: ({ id }) => id, align: 'right' },
  { header: 'URL', value: ({ url }) => url },
  { header: 'TYPES', value: ({ types }) => types.map((type) => wordFor('notification', type)).join() || 'none' },
  { header: 'SCOPE', value: showScope },
  { header: 'PENDING', value: ({ pending }) => pending, align: 'right' },
  { header: 'FAILED', value: ({ failed }) => failed, align: 'right' },
  {
    header: 'STATE',
    value: ({ enabled, disabledReason }) =>
      enabled ? 'enabled' : ['disabled', disabledReason].filter(Boolean).join(': '),
  },
  { header: 'SECRET', value: ({ secretState }) => secretState },
  { header: 'FORMAT', value: channelOf },
  { header: 'NAME', value: ({ name }) => name },
  { header: 'DESCRIPTION', value: ({ description }) => description },
];

const WEBHOOK_TYPES_HELP = `what it is told of: ${TYPES_HELP}; or "none", so that only triggers call it`;
const parseWebhookTypes = (text: string) => (text === 'none' ? [] : parseTypes(text));

const NAME_HELP = 'a unique name, which makes it part of the fleet file';
const formatOption = () =>
  new Option('--format <format>', 'standard sends signed JSON to a program; the others write to a chat').choices(
    WEBHOOK_FORMATS,
  );

/** The secret goes alone to standard output, so that a script can capture it. */
function printSecret(webhook: Schemas['WebhookWithSecret'], { json }: { json?: boolean }): void {
  if (json) return printJson(webhook);
  print(webhook.secret);
  note(`That is the secret of webhook ${webhook.id}. It cannot be shown again.`);
  if (webhook.previousSecretExpiresAt)
    note(`Messages are also signed with the old one until ${formatTime(webhook.previousSecretExpiresAt)}.`);
}

/** Gives the `webhooks` command. */
export function addWebhookCommands(program: Command): Command {
  const webhooks = program
    .command('webhooks')
    .description('Tell other systems, a chat or a mailbox when devices sleep, wake, change or are lost')
    .addHelpText('after', examples('webhooks create https://example.com/doze', 'webhooks deliveries 1'));

  scopedCommand(webhooks, 'create <target>')
    .description('Create a webhook for a URL or for mailto:ADDRESS, and print its secret once if it has one')
    .addOption(formatOption())
    .option('--name <name>', NAME_HELP)
    .option(
      '--types <types>',
      `${WEBHOOK_TYPES_HELP} (default: presence, and none for chat and mail)`,
      parseWebhookTypes,
    )
    .option('--description <text>', 'what it is for')
    .option('--json', JSON_HELP)
    .addHelpText(
      'after',
      examples(
        'webhooks create https://example.com/doze --group kiosks --types presence,whitelist',
        'webhooks create "$SLACK_URL" --format slack',
        'webhooks create mailto:ops@example.com',
      ),
    )
    .action(async (url, options) => {
      const { name, format, types, description } = options;
      const body = { url, name, format, types, description, ...scopeFieldsOf(options) };
      const webhook = await connect(options).post('/v1/webhooks', { body });
      if (options.json || channelOf(webhook) === 'standard') printSecret(webhook, options);
      else {
        const next = `dozefleet triggers create lost --silent --webhook ${webhook.id}`;
        note(`Created webhook ${webhook.id}. To hear of devices that fall silent, run \`${next}\`.`);
      }
      for (const warning of webhook.warnings) warn(warning);
    });

  const list = clientCommand(webhooks, 'list')
    .description('List the webhooks')
    .addHelpText('after', examples('webhooks list'));
  makeListing(list, {
    read: (client) => client.items('/v1/webhooks'),
    columns: COLUMNS,
    empty: 'There are no webhooks. Create one with `dozefleet webhooks create URL`.',
  });

  clientCommand(webhooks, 'set')
    .description("Change a webhook's URL, format, name, types or description")
    .argument('<id>', "the webhook's id", parseId)
    .option('--target <url>', 'the URL to call, or mailto:ADDRESS')
    .addOption(formatOption())
    .option('--name <name>', NAME_HELP)
    .option('--types <types>', WEBHOOK_TYPES_HELP, parseWebhookTypes)
    .option('--description <text>', 'what it is for')
    .addHelpText('after', examples('webhooks set 1 --types transition,revision'))
    .action(async (webhookId, options) => {
      const { target: url, format, name, types, description } = options;
      if ((url ?? format ?? name ?? types ?? description) === undefined)
        throw new UsageError('Give --target, --format, --name, --types or --description.');
      await connect(options).patch('/v1/webhooks/{webhookId}', {
        path: { webhookId },
        body: { url, format, name, types, description },
      });
      note(`Changed webhook ${webhookId}.`);
    });

  addSwitchCommands(webhooks, {
    noun: 'webhook',
    descriptions: {
      enable: 'Let a webhook be called again, for what happens from now on',
      disable: 'Stop calling a webhook; deliveries that wait are kept',
    },
    send: (client, webhookId, body) => client.patch('/v1/webhooks/{webhookId}', { path: { webhookId }, body }),
  });

  clientCommand(webhooks, 'rotate')
    .description("Replace a webhook's secret, and print the new one once")
    .argument('<id>', "the webhook's id", parseId)
    .option(
      '--overlap <duration>',
      'how long messages are also signed with the old secret (default: 24h)',
      parseDuration,
    )
    .option('--json', JSON_HELP)
    .addHelpText('after', examples('webhooks rotate 1', 'webhooks rotate 1 --overlap 0s'))
    .action(async (webhookId, options) => {
      const request = { path: { webhookId }, body: { overlapMs: options.overlap } };
      printSecret(await connect(options).post('/v1/webhooks/{webhookId}/rotate-secret', request), options);
    });

  clientCommand(webhooks, 'delete')
    .description('Delete a webhook, with its deliveries and triggers')
    .argument('<id>', "the webhook's id", parseId)
    .addHelpText('after', examples('webhooks delete 1'))
    .action(async (webhookId, options) => {
      await connect(options).delete('/v1/webhooks/{webhookId}', { path: { webhookId } });
      note(`Deleted webhook ${webhookId}.`);
    });

  return webhooks;
}

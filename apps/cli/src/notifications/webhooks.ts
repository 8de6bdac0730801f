import type { Schemas } from '#client';
import type { Command } from '@commander-js/extra-typings';
import {
  clientCommand,
  connect,
  examples,
  formatTime,
  note,
  parseDuration,
  print,
  printJson,
  UsageError,
  type Column,
} from '../common/index.js';
import { JSON_HELP, printList } from '../management/listing.js';
import { scopedCommand, showScope } from '../management/scope.js';
import { parseId, parseTypes, scopeFieldsOf, TYPE_WORDS, TYPES_HELP } from './options.js';

const COLUMNS: Column<Schemas['Webhook']>[] = [
  { header: 'ID', value: ({ id }) => id, align: 'right' },
  { header: 'URL', value: ({ url }) => url },
  { header: 'TYPES', value: ({ types }) => types.map((type) => TYPE_WORDS[type]).join() || 'none' },
  { header: 'SCOPE', value: showScope },
  { header: 'PENDING', value: ({ pending }) => pending, align: 'right' },
  { header: 'FAILED', value: ({ failed }) => failed, align: 'right' },
  {
    header: 'STATE',
    value: ({ enabled, disabledReason }) =>
      enabled ? 'enabled' : ['disabled', disabledReason].filter(Boolean).join(': '),
  },
  { header: 'DESCRIPTION', value: ({ description }) => description },
];

const WEBHOOK_TYPES_HELP = `${TYPES_HELP}; or none, for triggers alone`;
const parseWebhookTypes = (text: string) => (text === 'none' ? [] : parseTypes(text));

/** The secret goes alone to standard output, so that a script can capture it. */
function printSecret(webhook: Schemas['WebhookWithSecret'], { json }: { json?: boolean }): void {
  if (json) return printJson(webhook);
  print(webhook.secret);
  note(`That is the secret of webhook ${webhook.id}. It cannot be shown again.`);
  if (webhook.previousSecretExpiresAt)
    note(`The old one signs too until ${formatTime(webhook.previousSecretExpiresAt)}.`);
}

/** Gives the `webhooks` command. */
export function addWebhookCommands(program: Command): Command {
  const webhooks = program
    .command('webhooks')
    .description('Have other systems called when devices sleep, wake or change')
    .addHelpText('after', examples('webhooks create https://example.com/doze', 'webhooks deliveries 1'));

  scopedCommand(webhooks, 'create <target>')
    .description('Create a webhook that calls a URL, and print its secret once')
    .option('--types <types>', `${WEBHOOK_TYPES_HELP} (default: presence)`, parseWebhookTypes)
    .option('--description <text>', 'what it is for')
    .option('--json', JSON_HELP)
    .addHelpText(
      'after',
      examples('webhooks create https://example.com/doze --group kiosks --types presence,whitelist'),
    )
    .action(async (url, options) => {
      const body = { url, types: options.types, description: options.description, ...scopeFieldsOf(options) };
      printSecret(await connect(options).post('/v1/webhooks', { body }), options);
    });

  clientCommand(webhooks, 'list')
    .description('List the webhooks')
    .option('--json', JSON_HELP)
    .addHelpText('after', examples('webhooks list'))
    .action(async (options) => {
      const empty = 'There are no webhooks. Create one with `dozefleet webhooks create URL`.';
      await printList(connect(options).items('/v1/webhooks'), { json: options.json, empty, columns: COLUMNS });
    });

  clientCommand(webhooks, 'set')
    .description("Change a webhook's URL, types or description")
    .argument('<id>', "the webhook's id", parseId)
    .option('--target <url>', 'the URL to call')
    .option('--types <types>', WEBHOOK_TYPES_HELP, parseWebhookTypes)
    .option('--description <text>', 'what it is for')
    .addHelpText('after', examples('webhooks set 1 --types transition,revision'))
    .action(async (webhookId, options) => {
      const { target: url, types, description } = options;
      if ((url ?? types ?? description) === undefined) throw new UsageError('Give --target, --types or --description.');
      await connect(options).patch('/v1/webhooks/{webhookId}', {
        path: { webhookId },
        body: { url, types, description },
      });
      note(`Changed webhook ${webhookId}.`);
    });

  for (const [verb, description] of [
    ['enable', 'Let a webhook be called again, for what happens from now on'],
    ['disable', 'Stop calling a webhook; deliveries that wait are kept'],
  ] as const) {
    clientCommand(webhooks, verb)
      .description(description)
      .argument('<id>', "the webhook's id", parseId)
      .addHelpText('after', examples(`webhooks ${verb} 1`))
      .action(async (webhookId, options) => {
        const body = { enabled: verb === 'enable' };
        await connect(options).patch('/v1/webhooks/{webhookId}', { path: { webhookId }, body });
        note(`Webhook ${webhookId} is ${verb}d.`);
      });
  }

  clientCommand(webhooks, 'rotate')
    .description("Replace a webhook's secret, and print the new one once")
    .argument('<id>', "the webhook's id", parseId)
    .option('--overlap <duration>', 'how long the old secret signs too (default: 24h)', parseDuration)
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

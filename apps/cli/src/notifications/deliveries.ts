import { pause, type Client, type Schemas } from '#client';
import { Option, type Command } from '@commander-js/extra-typings';
import {
  clientCommand,
  CliError,
  connect,
  countOf,
  examples,
  formatRelative,
  formatTime,
  JSON_HELP,
  limitOption,
  makeListing,
  note,
  pageSizeFor,
  parseId,
  parseTime,
  print,
  UsageError,
  type Column,
} from '../common/index.js';

type Delivery = Schemas['Delivery'];

const TEST_WAIT_MS = 30_000;
const TEST_POLL_MS = 250;

const COLUMNS: Column<Delivery>[] = [
  { header: 'ID', value: ({ id }) => id },
  { header: 'CREATED', value: ({ createdAt }) => formatTime(createdAt) },
  { header: 'TYPE', value: ({ type }) => type },
  { header: 'DEVICE', value: ({ deviceId }) => deviceId },
  { header: 'STATUS', value: ({ status }) => status },
  { header: 'TRIES', value: ({ attempts }) => attempts.length, align: 'right' },
  { header: 'NEXT', value: ({ nextAttemptAt }) => nextAttemptAt && formatRelative(nextAttemptAt) },
  { header: 'LAST ANSWER', value: ({ attempts }) => attempts.at(-1)?.error ?? attempts.at(-1)?.status },
];

async function firstAttempt(client: Client, { webhookId, id }: Delivery): Promise<Schemas['DeliveryAttempt']> {
  const path = { webhookId, deliveryId: id };
  for (let waitedMs = 0; waitedMs < TEST_WAIT_MS; waitedMs += TEST_POLL_MS) {
    await pause(TEST_POLL_MS);
    const [attempt] = (await client.get('/v1/webhooks/{webhookId}/deliveries/{deliveryId}', { path })).attempts;
    if (attempt) return attempt;
  }
  throw new CliError(`${id} has not been tried yet. It is behind other deliveries, or no controller is running.`);
}

export function addDeliveryCommands(webhooks: Command): void {
  clientCommand(webhooks, 'test')
    .description("Send a test message, and print the receiver's answer")
    .argument('<id>', "the webhook's id", parseId)
    .addHelpText('after', examples('webhooks test 1'))
    .action(async (webhookId, options) => {
      const client = connect(options);
      const delivery = await client.post('/v1/webhooks/{webhookId}/test', { path: { webhookId } });
      const { status, durationMs, error } = await firstAttempt(client, delivery);
      if (error !== null) throw new CliError(`The test failed. ${error}`);
      print(`The receiver answered ${status} in ${durationMs} ms.`);
    });

  const deliveries = clientCommand(webhooks, 'deliveries')
    .description("List a webhook's deliveries, newest first")
    .argument('<id>', "the webhook's id", parseId)
    .addOption(
      new Option('--status <status>', 'only those with this status').choices([
        'pending',
        'delivered',
        'failed',
      ] as const),
    )
    .option('-d, --device <id>', 'only those about this device')
    .option('--trigger <id>', 'only those of this trigger', parseId)
    .addOption(limitOption(50))
    .addHelpText('after', examples('webhooks deliveries 1 --status failed'));
  makeListing(deliveries, {
    read: (client, { status, device, trigger, limit }, webhookId) =>
      client.items('/v1/webhooks/{webhookId}/deliveries', {
        path: { webhookId },
        query: { status, deviceId: device, triggerId: trigger, limit: pageSizeFor(limit) },
      }),
    columns: COLUMNS,
    empty: 'There are no such deliveries.',
    jsonHelp: `${JSON_HELP}, with each message and attempt`,
  });

  clientCommand(webhooks, 'redeliver')
    .description('Send one delivery again, or all that have not been delivered')
    .argument('<id>', "the webhook's id", parseId)
    .argument('[delivery]', "the delivery's id")
    .option('--from <time>', 'only those made since this time', parseTime)
    .addHelpText('after', examples('webhooks redeliver 1 --from 6h', 'webhooks redeliver 1 msg_0f3c…'))
    .action(async (webhookId, deliveryId, options) => {
      const { from } = options;
      if (deliveryId !== undefined && from) throw new UsageError('Give either a delivery or --from.');
      const client = connect(options);
      if (deliveryId === undefined) {
        const request = { path: { webhookId }, body: { from } };
        const queued = await client.post('/v1/webhooks/{webhookId}/redeliver', request);
        return note(`Queued ${countOf(queued.deliveries, 'delivery', 'deliveries')} again.`);
      }
      await client.post('/v1/webhooks/{webhookId}/deliveries/{deliveryId}/redeliver', {
        path: { webhookId, deliveryId },
      });
      note(`Queued ${deliveryId} again.`);
    });
}

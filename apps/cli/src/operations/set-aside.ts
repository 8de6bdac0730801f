import type { Client, Item } from '#client';
import { Option, type Command } from '@commander-js/extra-typings';
import {
  clientCommand,
  CliError,
  connect,
  examples,
  formatTime,
  limitOption,
  makeListing,
  note,
  pageSizeFor,
  parseInteger,
  print,
  printJson,
  safe,
  type Column,
} from '../common/index.js';

const COLUMNS: Column<Item<'/v1/set-aside'>>[] = [
  { header: 'ID', value: (entry) => entry.id, align: 'right' },
  { header: 'AT', value: (entry) => formatTime(entry.createdAt) },
  { header: 'DEVICE', value: (entry) => entry.deviceId },
  { header: 'EVENTS', value: (entry) => entry.eventCount, align: 'right' },
  { header: 'CAUSE', value: (entry) => entry.cause },
  { header: 'DETAIL', value: (entry) => entry.detail },
];

/** The service retries some devices at a time, so it is asked until a round recovers none. */
async function retry(client: Client, deviceId: string | undefined): Promise<void> {
  for (let round = 1; ; round++) {
    const { recovered, failed } = await client.post('/v1/set-aside/retry', { body: { deviceId } });
    for (const id of recovered) print(`Recovered ${safe(id)}`);
    if (recovered.length > 0) continue;
    if (failed.length > 0) {
      throw new CliError(failed.map((each) => `${each.deviceId} still fails: ${each.detail}`).join('\n'));
    }
    if (round === 1) note('There is nothing to retry.');
    return;
  }
}

export function addSetAsideCommands(program: Command): void {
  const setAside = program
    .command('set-aside')
    .description("List and retry events that could not be added to their device's timeline")
    .addHelpText('after', examples('set-aside list', 'set-aside retry kiosk-17'));

  const list = clientCommand(setAside, 'list')
    .description('List what is set aside, oldest first')
    .argument('[device]', 'only this device')
    .addOption(
      new Option(
        '--cause <cause>',
        'only those that failed with an error, or that were older than the kept history',
      ).choices(['error', 'horizon'] as const),
    )
    .addOption(limitOption(100))
    .addHelpText('after', examples('set-aside list', 'set-aside list kiosk-17 --json'));
  makeListing(list, {
    read: (client, { cause, limit }, deviceId) =>
      client.items('/v1/set-aside', { query: { deviceId, cause, limit: pageSizeFor(limit) } }),
    columns: COLUMNS,
    empty: 'Nothing is set aside.',
  });

  clientCommand(setAside, 'show')
    .description('Print an entry with its events, as JSON')
    .argument('<id>', "an entry's id, from set-aside list", parseInteger(1))
    .addHelpText('after', examples('set-aside show 12'))
    .action(async (entryId, connection) => {
      printJson(await connect(connection).get('/v1/set-aside/{entryId}', { path: { entryId } }));
    });

  clientCommand(setAside, 'retry')
    .description('Try again the events that failed with an error')
    .argument('[device]', 'only this device')
    .addHelpText('after', examples('set-aside retry', 'set-aside retry kiosk-17'))
    .action((deviceId, connection) => retry(connect(connection), deviceId));

  clientCommand(setAside, 'discard')
    .description('Delete an entry and its events')
    .argument('<id>', "an entry's id, from set-aside list", parseInteger(1))
    .addHelpText('after', examples('set-aside discard 12'))
    .action(async (entryId, connection) => {
      await connect(connection).delete('/v1/set-aside/{entryId}', { path: { entryId } });
      print(`Discarded entry ${entryId}.`);
    });
}

import { Option, type Command } from '@commander-js/extra-typings';
import {
  CliError,
  clientCommand,
  connect,
  examples,
  formatTime,
  note,
  parseInteger,
  print,
  printJson,
  safe,
} from '../common/index.js';
import { JSON_HELP, printList } from '../management/listing.js';

export function addSetAsideCommands(program: Command): void {
  const setAside = program
    .command('set-aside')
    .description('See and retry events that could not join their timeline')
    .addHelpText('after', examples('set-aside list', 'set-aside retry kiosk-17'));

  clientCommand(setAside, 'list')
    .description('List what is set aside, oldest first')
    .argument('[device]', 'only this device')
    .addOption(new Option('--cause <cause>', 'only with this cause').choices(['error', 'horizon'] as const))
    .option('--limit <count>', 'how many to show', parseInteger(1), 100)
    .option('--json', JSON_HELP)
    .addHelpText('after', examples('set-aside list', 'set-aside list kiosk-17 --json'))
    .action(async (deviceId, { cause, limit, json, ...connection }) => {
      await printList(connect(connection).items('/v1/set-aside', { query: { deviceId, cause } }), {
        json,
        limit,
        empty: 'Nothing is set aside.',
        columns: [
          { header: 'ID', value: (entry) => String(entry.id), align: 'right' },
          { header: 'AT', value: (entry) => formatTime(entry.createdAt) },
          { header: 'DEVICE', value: (entry) => entry.deviceId },
          { header: 'EVENTS', value: (entry) => String(entry.eventCount), align: 'right' },
          { header: 'CAUSE', value: (entry) => entry.cause },
          { header: 'DETAIL', value: (entry) => entry.detail },
        ],
      });
    });

  clientCommand(setAside, 'show')
    .description('Print an entry with its events, as JSON')
    .argument('<id>', 'an entry', parseInteger(1))
    .addHelpText('after', examples('set-aside show 12'))
    .action(async (entryId, connection) => {
      printJson(await connect(connection).get('/v1/set-aside/{entryId}', { path: { entryId } }));
    });

  clientCommand(setAside, 'retry')
    .description('Try again what failed with an error')
    .argument('[device]', 'only this device')
    .addHelpText('after', examples('set-aside retry', 'set-aside retry kiosk-17'))
    .action(async (deviceId, connection) => {
      const client = connect(connection);
      let recoveredCount = 0;
      for (;;) {
        const { recovered, failed } = await client.post('/v1/set-aside/retry', { body: { deviceId } });
        for (const id of recovered) print(`Recovered ${safe(id)}`);
        recoveredCount += recovered.length;
        if (recovered.length > 0) continue;
        if (failed.length > 0)
          throw new CliError(failed.map((each) => `${each.deviceId} still fails: ${each.detail}`).join('\n'));
        if (recoveredCount === 0) note('There is nothing to retry.');
        return;
      }
    });

  clientCommand(setAside, 'discard')
    .description('Delete an entry and its events')
    .argument('<id>', 'an entry', parseInteger(1))
    .addHelpText('after', examples('set-aside discard 12'))
    .action(async (entryId, connection) => {
      await connect(connection).delete('/v1/set-aside/{entryId}', { path: { entryId } });
      print(`Discarded entry ${entryId}.`);
    });
}

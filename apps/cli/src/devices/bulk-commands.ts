import { type CommandUnknownOpts, Option } from '@commander-js/extra-typings';
import { withDozeCommand } from '../commands/arguments.js';
import { connect, examples, JSON_HELP, note, parsePair, repeated, UsageError } from '../common/index.js';
import { commandDevices, deleteDevices, labelDevices, moveDevices, selectionOf } from './bulk.js';
import { filteringCommand, filterOf } from './filters.js';

const YES_HELP = 'go ahead without asking';

function selectingCommand<Usage extends string>(parent: CommandUnknownOpts, usage: Usage) {
  return filteringCommand(parent, usage)
    .option('--all', 'every device, in place of ids or filters')
    .option('--dry-run', 'only say what would change')
    .option('--json', JSON_HELP);
}

/** The commands that act on many devices in one transaction. */
export function addBulkCommands(devices: CommandUnknownOpts): void {
  selectingCommand(devices, 'move [ids...]')
    .description('Move devices to a group; it asks first if they would lose exemptions or a policy')
    .option('--to <group>', 'the group to move them to, which is created if need be')
    .addOption(new Option('--to-no-group', 'take them out of their groups').conflicts('to'))
    .option('-y, --yes', YES_HELP)
    .addHelpText('after', examples('devices move --label site=oslo --to oslo'))
    .action(async (ids, options) => {
      if (options.to === undefined && !options.toNoGroup) throw new UsageError('Give --to GROUP, or --to-no-group.');
      const client = connect(options);
      await moveDevices(client, await selectionOf(client, ids, options), options.to ?? null, options);
    });

  selectingCommand(devices, 'label [ids...]')
    .description('Set or remove labels of the devices that are named or that match')
    .option('--set <name=value>', 'set a label; may be repeated', repeated(parsePair))
    .option('--remove <name>', 'remove a label; may be repeated', repeated())
    .addHelpText('after', examples('devices label --group kiosks --set owner=retail'))
    .action(async (ids, options) => {
      const changes = [...(options.set ?? []), ...(options.remove ?? []).map((name) => [name, null] as const)];
      if (changes.length === 0) throw new UsageError('Give --set NAME=VALUE, or --remove NAME.');
      const labels = Object.fromEntries<string | null>(changes);
      if (Object.keys(labels).length < changes.length) throw new UsageError('A label is named twice.');
      const client = connect(options);
      await labelDevices(client, await selectionOf(client, ids, options), labels, options);
    });

  withDozeCommand(selectingCommand(devices, 'command'))
    .description('Send a command of `dumpsys deviceidle` to the devices that match')
    .addHelpText('after', examples('devices command unforce --label site=oslo'))
    .action(async (name, mode, options) => {
      const client = connect(options);
      await commandDevices(
        client,
        await selectionOf(client, [], options),
        { name, mode, expiresInMs: options.expires },
        options,
      );
    });

  selectingCommand(devices, 'delete [ids...]')
    .description('Delete devices with their events, timelines and keys; it asks first if filters choose them')
    .option('-y, --yes', YES_HELP)
    .addHelpText('after', examples('devices delete kiosk-17', 'devices delete --contact never --group spares'))
    .action(async (ids, options) => {
      const client = connect(options);
      const isPlain = ids.length > 0 && Object.keys(filterOf(options)).length === 0;
      if (!isPlain || options.dryRun || options.json)
        return deleteDevices(client, await selectionOf(client, ids, options), {
          ...options,
          yes: options.yes ?? isPlain,
        });
      for (const id of ids) {
        await client.delete('/v1/devices/{id}', { path: { id } });
        note(`Deleted ${id}.`);
      }
    });
}

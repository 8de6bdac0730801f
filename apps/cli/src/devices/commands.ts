import type { Client } from '#client';
import type { Command } from '@commander-js/extra-typings';
import {
  clientCommand,
  combining,
  connect,
  examples,
  JSON_HELP,
  type Labels,
  note,
  parseLabel,
  repeated,
  unlessMissing,
} from '../common/index.js';
import { addBulkCommands } from './bulk-commands.js';
import { noteLosses } from './bulk.js';
import { addDeviceListCommand } from './queries.js';
import { addRejectionsCommand } from './rejections.js';

/** The API replaces all of a device's labels, and a person means only those that they name. */
async function labelsAfter(client: Client, id: string, changes: Labels): Promise<Labels> {
  const before = await unlessMissing<{ labels: Labels }>(client.get('/v1/devices/{id}', { path: { id } }), {
    labels: {},
  });
  return Object.fromEntries(Object.entries({ ...before.labels, ...changes }).filter(([name]) => changes[name] !== ''));
}

export function addDeviceCommands(program: Command): void {
  const devices = program
    .command('devices')
    .description('List, load, move, label and delete devices')
    .addHelpText('after', examples('devices import handhelds.xlsx --dry-run', 'devices set kiosk-17 --group kiosks'));

  addDeviceListCommand(devices);
  addRejectionsCommand(devices);

  clientCommand(devices, 'set <ids...>')
    .description('Set the group and labels of devices, creating them if need be')
    .option('-g, --group <name>', 'move them to this group')
    .option('--no-group', 'take them out of their group')
    .option(
      '-l, --label <name=value>',
      'set a label, or remove it with an empty value; may be repeated',
      combining(parseLabel),
    )
    .addHelpText('after', examples('devices set kiosk-17 kiosk-18 --group kiosks --label site=oslo'))
    .action(async (ids, options) => {
      const client = connect(options);
      const group = options.group === false ? null : options.group;
      if (group !== undefined) await noteLosses(client, ids, group);
      for (const id of ids) {
        const labels = options.label && (await labelsAfter(client, id, options.label));
        const device = await client.put('/v1/devices/{id}', { path: { id }, body: { group, labels } });
        const shown = Object.entries(device.labels).map(([name, value]) => `, ${name}=${value}`);
        note(`${id}: ${device.group === null ? 'no group' : `group ${device.group}`}${shown.join('')}`);
      }
    });

  clientCommand(devices, 'import <file>')
    .description('Load devices, groups and labels from a CSV or xlsx file, or from standard input for -')
    .option('--dry-run', 'only say what would change')
    .option('--skip-refused', 'load the other rows even if some are refused')
    .option('--id-column <header>', 'the column of ids (default: the one headed id or serial)')
    .option('--group-column <header>', 'the column of groups, or "" for none (default: the one headed group)')
    .option(
      '--label-column <header>',
      'a column to make a label of, or "" for none; may be repeated (default: all other columns)',
      repeated(),
    )
    .option('--sheet <name>', 'which sheet of a workbook to read (default: the first that has devices)')
    .option('--encoding <name>', "a CSV file's encoding, such as windows-1251 (default: Unicode, or else Windows-1252)")
    .option('--json', JSON_HELP)
    .addHelpText(
      'after',
      examples('devices import handhelds.xlsx --dry-run', 'devices import export.csv --group-column Site'),
    )
    .action(async (file, { url, key, json, ...query }) => {
      const { importDevices } = await import('./import.js');
      await importDevices(connect({ url, key }), file, query, json);
    });

  addBulkCommands(devices);
}

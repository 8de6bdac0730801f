import type { Command, CommandUnknownOpts } from '@commander-js/extra-typings';
import {
  clientCommand,
  connect,
  csvOption,
  examples,
  JSON_HELP,
  parseInteger,
  parseTime,
  repeated,
} from '../common/index.js';
import { filteringCommand, filterOf } from './filters.js';
import { DEVICES_SHOWN, showDevice, showFleet } from './status.js';
import { ROWS_SHOWN, showTimeline } from './timeline.js';

function listingCommand<Usage extends string>(parent: CommandUnknownOpts, usage: Usage) {
  return filteringCommand(parent, usage)
    .option(
      '--sort <field>',
      'order by a field such as group, mode, lastHeardAt or label:site; a - before it reverses that',
    )
    .option('--show-label <name>', 'add a column for this label; may be repeated', repeated())
    .option('--count', 'print only how many match')
    .option(
      '--limit <count>',
      `list no more than this many (default: ${DEVICES_SHOWN} in a table, otherwise all)`,
      parseInteger(1),
    )
    .option('--json', JSON_HELP)
    .addOption(csvOption());
}

/** `devices list` is where a newcomer looks for what `status` prints. */
export function addDeviceListCommand(devices: CommandUnknownOpts): void {
  listingCommand(devices, 'list')
    .description('List devices and their states, as status does')
    .addHelpText('after', examples('devices list --group kiosks --sort lastHeardAt', 'devices list --csv'))
    .action((options) => showFleet(connect(options), filterOf(options), options));
}

export function addDeviceQueryCommands(program: Command): void {
  listingCommand(program, 'status')
    .description("List devices and their states, or show one device's")
    .argument('[id]', 'show only this device, in full')
    .addHelpText('after', examples('status', 'status kiosk-17', 'status --mode deep --json'))
    .action(async (id, options) => {
      if (id === undefined) await showFleet(connect(options), filterOf(options), options);
      else await showDevice(connect(options), id, options);
    });

  clientCommand(program, 'timeline')
    .description("Show a device's modes over time, and its transitions")
    .argument('<id>', 'a device')
    .option(
      '--from <time>',
      'the start: a local date or time, or an age such as 6h (default: the last week of data, and all of it with --json or --csv)',
      parseTime,
    )
    .option('--to <time>', 'the end, written like --from (default: the end of the data)', parseTime)
    .option('--all', `list every transition of the period, not only the last ${ROWS_SHOWN}`)
    .option('--json', JSON_HELP)
    .addOption(csvOption())
    .addHelpText('after', examples('timeline kiosk-17', 'timeline kiosk-17 --from 6h --all'))
    .action((id, options) => showTimeline(connect(options), id, options));
}

import type { CommandUnknownOpts } from '@commander-js/extra-typings';
import { clientCommand, connect, examples, groupOption, JSON_HELP, printJson } from '../common/index.js';
import { NOTE_HELP, parsePercent, showSaved } from './edit.js';
import { pilotRouteOf, printPilot } from './print-pilot.js';

/** A pilot is for the fleet or a group, never for one device. */
function pilotCommand(policy: CommandUnknownOpts, name: 'pilot' | 'widen' | 'back') {
  return clientCommand(policy, name).addOption(groupOption());
}

export function addPilotCommands(policy: CommandUnknownOpts): void {
  pilotCommand(policy, 'pilot')
    .description('Compare the devices of a pilot with the rest; `policy set --percent` starts one')
    .option('--json', JSON_HELP)
    .addHelpText('after', examples('policy pilot --group kiosks'))
    .action(async (options) => {
      const { route, path } = pilotRouteOf(options);
      (options.json ? printJson : printPilot)(await connect(options).get(route, { path }));
    });

  pilotCommand(policy, 'widen')
    .description('Give a pilot to a larger share; the devices that have it keep it')
    .argument('<percent>', 'the new share; 100 makes it the policy of all', parsePercent)
    .option('--note <text>', NOTE_HELP)
    .option('--json', JSON_HELP)
    .addHelpText('after', examples('policy widen 50 --group kiosks', 'policy widen 100 --group kiosks'))
    .action(async (percent, options) => {
      const { route, path } = pilotRouteOf(options);
      const client = connect(options);
      await showSaved(client, await client.patch(route, { path, body: { percent, note: options.note } }), options);
    });

  pilotCommand(policy, 'back')
    .description('End a pilot, and give its devices the policy that the rest have kept')
    .option('--json', JSON_HELP)
    .addHelpText('after', examples('policy back --group kiosks'))
    .action(async (options) => {
      const { route, path } = pilotRouteOf(options);
      const client = connect(options);
      await showSaved(client, await client.delete(route, { path }), options);
    });
}

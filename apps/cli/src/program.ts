import { Command, type CommandUnknownOpts } from '@commander-js/extra-typings';
import { createRequire } from 'node:module';
import { addAnalyticsCommands } from './analytics/commands.js';
import { addBridgeCommands } from './bridge/commands.js';
import { examples } from './common/index.js';
import { addDevicesCommands } from './devices/commands.js';
import { addFilesCommands } from './files/commands.js';
import { addManagementCommands } from './management/commands.js';
import { addNotificationsCommands } from './notifications/commands.js';
import { addOperationsCommands } from './operations/commands.js';
import { addServeCommands } from './serve/commands.js';
import { addSimulateCommand } from './simulate/commands.js';

const { version, description } = createRequire(import.meta.url)('#package.json') as Record<
  'version' | 'description',
  string
>;

/** The sections of the help, each with the features whose commands it lists. */
const SECTIONS = {
  'Run the service:': [addServeCommands, addOperationsCommands],
  'Work with device files and scenarios:': [addFilesCommands, addSimulateCommand],
  'Watch the fleet:': [addDevicesCommands, addAnalyticsCommands, addNotificationsCommands],
  'Manage the fleet:': [addManagementCommands, addBridgeCommands],
};

/** The top level lists bare names, which leaves its descriptions room. */
function subcommandTerm(command: CommandUnknownOpts): string {
  return command.parent?.parent
    ? `${command.name()} ${command.usage().replace('[options]', '').trim()}`.trim()
    : command.name();
}

export function buildProgram(): Command {
  const program = new Command('dozefleet')
    .description(description)
    .version(version)
    .configureHelp({ subcommandTerm })
    .exitOverride()
    .showHelpAfterError('Add --help to see the usage and examples.')
    .addHelpText('after', examples('up --demo', 'status', 'timeline --help'));
  for (const [heading, features] of Object.entries(SECTIONS)) {
    program.commandsGroup(heading);
    for (const addCommands of features) addCommands(program);
  }
  return program.commandsGroup('More:').helpCommand('help [command]', "Show a command's options and examples");
}

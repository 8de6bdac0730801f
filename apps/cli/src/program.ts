import { Command, type CommandUnknownOpts } from '@commander-js/extra-typings';
import { createRequire } from 'node:module';
import { addAnalyticsCommands } from './analytics/commands.js';
import { addBridgeCommands } from './bridge/commands.js';
import { addDozeCommands } from './commands/commands.js';
import { applyFlagRules, examples, EXIT, meanings, UsageError } from './common/index.js';
import { addDesiredCommands } from './desired/commands.js';
import { addDeviceQueryCommands } from './devices/queries.js';
import { addDeviceCommands } from './devices/commands.js';
import { addFilesCommands } from './files/commands.js';
import { addFleetFileCommands } from './fleet-file/commands.js';
import { addGroupCommands } from './groups/commands.js';
import { addAuditCommand } from './keys/audit.js';
import { addKeyCommands } from './keys/keys.js';
import { addSessionCommands } from './keys/sessions.js';
import { addMqttCommand } from './mqtt/commands.js';
import { addNotificationsCommands } from './notifications/commands.js';
import { addOperationsCommands } from './operations/commands.js';
import { addPolicyCommands } from './policy/commands.js';
import { addServeCommands } from './serve/commands.js';
import { addSimulateCommand } from './simulate/commands.js';
import { addWhitelistCommands } from './whitelist/commands.js';
import { addDecideCommand } from './whitelist/decide.js';
import { addRequestCommands } from './whitelist/requests.js';

const { version, description } = createRequire(import.meta.url)('#package.json') as Record<
  'version' | 'description',
  string
>;

/** The sections of the help, each with the features whose commands it lists. */
const SECTIONS = {
  'Run the service:': [addServeCommands, addOperationsCommands],
  'Work with device files and scenarios:': [addFilesCommands, addSimulateCommand],
  'Watch the fleet:': [addDeviceQueryCommands, addAnalyticsCommands, addNotificationsCommands],
  'Manage the fleet:': [
    addGroupCommands,
    addDeviceCommands,
    addWhitelistCommands,
    addRequestCommands,
    addDecideCommand,
    addPolicyCommands,
    addDozeCommands,
    addDesiredCommands,
    addFleetFileCommands,
    addKeyCommands,
    addSessionCommands,
    addAuditCommand,
    addBridgeCommands,
    addMqttCommand,
  ],
};

const CONVENTIONS = `
A duration is written as 90s, 1h30m or 2d. A time is local unless it has a zone,
and is written as 2026-03-01 or "2026-03-01 22:10".`;

const EXIT_MEANINGS = {
  [EXIT.failed]: 'The command failed, or a check found a difference.',
  [EXIT.invalid]: 'An argument, a setting or an input file is wrong.',
  [EXIT.unavailable]: 'The service cannot be reached, or is busy. Try again later.',
  [EXIT.refused]: 'There is no key, or the service refused it.',
  [EXIT.notFound]: 'The device, group or other thing named does not exist.',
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
    .addHelpText('after', CONVENTIONS)
    .addHelpText('after', meanings('Exit codes', EXIT_MEANINGS))
    .addHelpText('after', examples('up --demo', 'status', 'timeline --help'));
  for (const [heading, features] of Object.entries(SECTIONS)) {
    program.commandsGroup(heading);
    for (const addCommands of features) addCommands(program);
  }
  addHelpCommand(program.commandsGroup('More:'));
  applyFlagRules(program);
  return program;
}

/** Commander's own reads only one word, and would answer `help policy set` with the help of `policy`. */
function addHelpCommand(program: Command): void {
  program
    .command('help')
    .description("Show a command's options and examples")
    .argument('[command...]', 'the words of a command')
    .addHelpText('after', examples('help policy set'))
    .action((words) => {
      let command: CommandUnknownOpts = program;
      for (const word of words) {
        if (command.commands.length === 0) break;
        const child = command.commands.find((each) => [each.name(), ...each.aliases()].includes(word));
        if (!child) throw new UsageError(`There is no command "${words.join(' ')}". \`dozefleet help\` lists them.`);
        command = child;
      }
      command.outputHelp();
    });
}

/** `--url` and `--key` belong to each client command, but people also write them before its name. */
export function withConnectionLast(args: string[]): string[] {
  let leading = 0;
  while (/^--(url|key)(=|$)/.test(args[leading] ?? '')) leading += args[leading]?.includes('=') ? 1 : 2;
  const endOfOptions = args.includes('--', leading) ? args.indexOf('--', leading) : args.length;
  return [...args.slice(leading, endOfOptions), ...args.slice(0, leading), ...args.slice(endOfOptions)];
}

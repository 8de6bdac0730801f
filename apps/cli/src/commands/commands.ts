import type { Schemas } from '#client';
import { commandWords } from '#doze';
import { stateInWords } from '#rules';
import type { Command } from '@commander-js/extra-typings';
import {
  clientCommand,
  connect,
  countOf,
  deviceOption,
  examples,
  formatTime,
  groupOption,
  JSON_HELP,
  limitOption,
  makeListing,
  note,
  pageSizeFor,
  printFields,
  printJson,
  UsageError,
  warn,
  type Column,
} from '../common/index.js';
import { finishRollout } from '../policy/rollouts.js';
import { withDozeCommand } from './arguments.js';

const COLUMNS: Column<Schemas['DeviceCommand']>[] = [
  { header: 'ID', value: (command) => command.id },
  { header: 'COMMAND', value: (command) => commandWords(command).join(' ') },
  { header: 'ISSUED', value: (command) => formatTime(command.issuedAt) },
  { header: 'EXPIRES', value: (command) => (command.status === 'pending' ? formatTime(command.expiresAt) : null) },
  { header: 'STATUS', value: (command) => command.status },
  { header: 'OUTPUT', value: (command) => command.output },
];

export function addDozeCommands(program: Command): void {
  const commands = program
    .command('commands')
    .alias('command')
    .description('Step, force, enable or disable Doze on a device or a group')
    .addHelpText('after', examples('commands send force-idle --device kiosk-17', 'commands list kiosk-17'));

  withDozeCommand(clientCommand(commands, 'send'))
    .description('Send a command of `dumpsys deviceidle` to a device or a group')
    .addOption(groupOption('send it to every device of this group'))
    .addOption(deviceOption('send it to this device'))
    .option('--json', JSON_HELP)
    .addHelpText('after', examples('commands send step light -d kiosk-17', 'commands send unforce -g kiosks'))
    .action(async (name, mode, options) => {
      const { group, device: id } = options;
      const body = { name, mode, expiresInMs: options.expires };
      if (group !== undefined) {
        const client = connect(options);
        const sent = await client.post('/v1/groups/{name}/commands', { path: { name: group }, body });
        if (options.json) return printJson(sent);
        for (const warning of sent.warnings) warn(warning);
        const { reached } = await finishRollout(client, sent.rollout);
        return note(
          `Queued for ${countOf(reached, 'device')}. \`dozefleet commands list\` shows whether one has run it.`,
        );
      }
      if (id === undefined) throw new UsageError('Give --device or --group.');
      const state = await connect(options).post('/v1/devices/{id}/commands', { path: { id }, body });
      if (options.json) return printJson(state);
      const { command, doubts, deep, light } = state;
      printFields({
        Command: command.id,
        Expires: formatTime(command.expiresAt),
        Mode: stateInWords(state),
        Deep: deep,
        Light: light,
      });
      note(
        doubts.some(({ code }) => code === 'command-unconfirmed')
          ? 'Only the model has run the command. It is taken back if it expires before the device acknowledges it.'
          : 'The command acts once the device acknowledges it.',
      );
      for (const warning of state.warnings) warn(warning);
    });

  const list = clientCommand(commands, 'list <device>')
    .description("List a device's commands, newest first")
    .addOption(limitOption(50))
    .addHelpText('after', examples('commands list kiosk-17'));
  makeListing(list, {
    read: (client, { limit }, id) =>
      client.items('/v1/devices/{id}/commands', { path: { id }, query: { limit: pageSizeFor(limit) } }),
    columns: COLUMNS,
    empty: (_, id) => `${id} has had no commands.`,
  });

  clientCommand(commands, 'ack <device> <command-id>')
    .description('Acknowledge a command on behalf of a device')
    .option('--refused', 'the device would not run it')
    .option('--output <text>', 'what the device printed')
    .addHelpText('after', examples('commands ack kiosk-17 6f1c0c0e-3f0b-4f55-9a55-0d7e8f3f2a11'))
    .action(async (id, commandId, options) => {
      const command = await connect(options).post('/v1/devices/{id}/commands/{commandId}/ack', {
        path: { id, commandId },
        body: { outcome: options.refused ? 'refused' : 'done', output: options.output },
      });
      note(`${command.name} on ${id} is ${command.status}.`);
    });
}

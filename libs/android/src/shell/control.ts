import { COMMAND_NAMES, commandWords, hasCommand, traitsOf, type Command, type CommandName } from '#doze';
import { CommandError, shell, type ShellCommand } from './quote.js';

/** Freezes every battery reading, until `RESET_BATTERY` or a reboot. */
export const UNPLUG_BATTERY = shell`dumpsys battery unplug`;
export const RESET_BATTERY = shell`dumpsys battery reset`;

const BOTH_STATES = /^Light state: \w+, deep state: \w+/;
// Only what changed is printed, and Android spells one of the lines "enable".
const FLAG_CHANGES = /^(?:(?:Deep i|Light i|I)dle mode (?:dis|en)abled?\s*)*$/;

const SUCCESS: Record<CommandName, RegExp> = {
  step: /^Stepped to\b/,
  'force-idle': /^Now forced in to /,
  'force-inactive': BOTH_STATES,
  'force-active': BOTH_STATES,
  unforce: BOTH_STATES,
  motion: BOTH_STATES,
  enable: FLAG_CHANGES,
  disable: FLAG_CHANGES,
};

/** A command to the state machines. API 23 would ignore `light` and act on deep, so what a level lacks is refused. */
export function controlCommand(api: number, command: Command): ShellCommand {
  const traits = traitsOf(api);
  const words = commandWords(command);
  if (!COMMAND_NAMES.includes(command.name) || !hasCommand(traits, command)) {
    throw new CommandError(`API ${api} has no command "${words.join(' ')}".`);
  }
  return shell`dumpsys deviceidle ${traits.marshmallow ? command.name : words}`;
}

/** Judges by the output, since `dumpsys` always exits with 0. */
export function commandSucceeded(name: CommandName, output: string): boolean {
  return SUCCESS[name].test(output.trim());
}

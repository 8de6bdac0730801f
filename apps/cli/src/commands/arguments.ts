import { COMMAND_MODES, COMMAND_NAMES, type CommandName } from '#doze';
import { Argument, type Command, type OptionValues } from '@commander-js/extra-typings';
import { meanings, parseDuration } from '../common/index.js';

const MEANINGS: Record<CommandName, string> = {
  step: 'Go to the next state, without waiting for its timer.',
  'force-idle': 'Go into idle, and ignore the screen and the charger.',
  'force-inactive': 'Start the wait for idle, and ignore them too (from API 24).',
  'force-active': 'Wake, and stay awake (from API 34).',
  unforce: 'Follow the screen and the charger again (from API 24).',
  enable: 'Switch Doze on.',
  disable: 'Switch Doze off.',
  motion: 'Act as if the device had been moved (from API 28).',
};

/** Adds what it takes to name a command of `dumpsys deviceidle`, for one device or for many. */
export function withDozeCommand<Options extends OptionValues>(command: Command<[], Options>) {
  const modeHelp = 'which kind of Doze (default: all for enable and disable, otherwise deep)';
  return command
    .addArgument(new Argument('<name>', 'what to do').choices(COMMAND_NAMES))
    .addArgument(new Argument('[mode]', modeHelp).choices(COMMAND_MODES))
    .option(
      '--expires <duration>',
      'how long it waits for a device, up to 7d (default: until 1h after its next window)',
      parseDuration,
    )
    .addHelpText('after', meanings('Names', MEANINGS));
}

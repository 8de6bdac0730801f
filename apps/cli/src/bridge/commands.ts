import { Option, type Command } from '@commander-js/extra-typings';
import { examples } from '../common/index.js';
import { adbCommand, parseInterval } from './options.js';

export function addBridgeCommands(program: Command): void {
  const bridge = adbCommand(program, 'bridge')
    .description('Connect the devices on an adb server to the service')
    .addOption(
      new Option('--observe', 'only report what devices do, and change nothing on them').conflicts([
        'dryRun',
        'strict',
        'unplug',
      ]),
    )
    .option('--once', 'read and update each device once, and exit')
    .option('--strict', 'also undo whitelist changes that others made')
    .option('--unplug', 'let a cabled device doze; its battery state is restored on exit')
    .option('--device-poll <duration>', 'how often a device is read (default: 15m)', parseInterval)
    .option('--service-poll <duration>', 'how often the service is asked what it wants (default: 5s)', parseInterval)
    .addHelpText(
      'after',
      examples('bridge --once --dry-run', 'bridge --unplug', 'bridge --adb 127.0.0.1:5037 --observe'),
    )
    .action(async (options) => (await import('./run.js')).runBridgeCommand(options));

  adbCommand(bridge, 'release')
    .description('Put back what the bridge changed on its devices')
    .addHelpText('after', examples('bridge release --dry-run', 'bridge release --serial R58M12ABCDE'))
    // The parent takes every option that it knows, wherever on the line it stands.
    .action(async () => (await import('./run.js')).releaseCommand(bridge.opts()));
}

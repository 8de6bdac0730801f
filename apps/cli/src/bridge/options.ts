import { InvalidArgumentError, type CommandUnknownOpts } from '@commander-js/extra-typings';
import type { AdbAddress } from '../../../bridge/src/index.js';
import { clientCommand, combining, parseDuration, repeated } from '../common/index.js';

const SHORTEST_INTERVAL_MS = 100;
const LONGEST_INTERVAL_MS = 86_400_000;

export function parseAdbAddress(text: string): AdbAddress {
  const [, ipv6, name, port] = /^(?:\[([\da-f:.]+)\]:|([\w.-]+):)?(\d{1,5})$/i.exec(text) ?? [];
  if (Number(port) >= 1 && Number(port) <= 65_535) return { host: ipv6 ?? name ?? '127.0.0.1', port: Number(port) };
  throw new InvalidArgumentError('It must be HOST:PORT, such as 127.0.0.1:5037.');
}

export function parseInterval(text: string): number {
  const durationMs = parseDuration(text);
  if (durationMs >= SHORTEST_INTERVAL_MS && durationMs <= LONGEST_INTERVAL_MS) return durationMs;
  throw new InvalidArgumentError('It must lie between 100ms and 1d.');
}

function collectId(text: string, earlier = new Map<string, string>()): Map<string, string> {
  const [, serial, id] = /^([^=]+)=(.+)$/.exec(text) ?? [];
  if (serial && (earlier.get(serial) ?? id) !== id)
    throw new InvalidArgumentError('That serial has another id already.');
  if (serial && id) return new Map([...earlier, [serial, id]]);
  throw new InvalidArgumentError('It must be SERIAL=ID, such as 192.0.2.7:41235=kiosk-17.');
}

/** A command with the options that running the bridge and releasing its devices share. */
export function adbCommand<Usage extends string>(parent: CommandUnknownOpts, usage: Usage) {
  return clientCommand(parent, usage)
    .option('--adb <host:port>', 'the address of a running adb server (default: 127.0.0.1:5037)', parseAdbAddress)
    .option('--serial <serial>', 'only the device with this serial or id; may be repeated', repeated())
    .option(
      '--id <serial=id>',
      'give this id to the device that adb lists under this serial; may be repeated',
      combining(collectId),
    )
    .option('--state-dir <folder>', 'where the bridge keeps its records (default: bridge in the data folder)')
    .option('--timeout <duration>', 'how long a device may take over a command (default: 15s)', parseInterval)
    .option('--dry-run', 'print the commands that would change a device, and run none');
}

import { stream, type Schemas } from '#client';
import { basisInWords, EVERY_TYPE, plainWord, presenceInWords, reasonInWords, wordFor } from '#rules';
import type { Command } from '@commander-js/extra-typings';
import {
  colours,
  connect,
  describeError,
  examples,
  formatTime,
  note,
  paintMode,
  parseInteger,
  print,
  printJsonLine,
  safe,
  scopedCommand,
  showScope,
} from '../common/index.js';
import { parseTypes, TYPES_HELP } from './types.js';

type Notification = Schemas['Notification'];

const DEVICE_WIDTH = 14;
const TYPE_WIDTH = 10;

function describeState({ mode, deep, light, basis, doubts }: Schemas['Transition']): string {
  const details = [basisInWords({ basis, doubts }), deep, light].filter(Boolean);
  return paintMode(mode) + (basis === 'unknown' ? '' : colours.dim(` (${details.join(', ')})`));
}

function describe({ type, data }: Notification): string {
  switch (type) {
    case 'device.transition':
      return `${describeState(data)}  ${safe(reasonInWords(data.reason))}`;
    case 'device.presence':
      return `${presenceInWords(data)}, was ${data.previous}`;
    case 'device.contact':
      return `${wordFor('contact', data.contact)}, was ${wordFor('contact', data.previous)}`;
    case 'device.changed':
      if (data.doubts) return data.doubts.map(({ message }) => `in doubt: ${safe(message)}`).join(' ') || 'doubt ended';
      return data.change + (data.change === 'placed' && data.group ? ` in ${safe(data.group)}` : '');
    case 'timeline.revised':
      return `from ${formatTime(data.from)}${data.current ? `, now ${describeState(data.current)}` : ''}`;
    case 'whitelist.changed': {
      const { change, package: name, scope, scopeName = null, after } = data;
      if (!scope) return 'the device reported its lists';
      return safe(
        `${change} ${name}${after ? ` (${plainWord(after.tier)})` : ''} for ${showScope({ scope, scopeName })}`,
      );
    }
  }
}

function printLine(event: Notification): void {
  const device = safe(event.data.deviceId ?? '-').padEnd(DEVICE_WIDTH);
  const type = wordFor('notification', event.type).padEnd(TYPE_WIDTH);
  print(`${colours.dim(formatTime(event.timestamp))}  ${device}  ${type}  ${describe(event)}`);
}

export function addWatchCommand(program: Command): void {
  scopedCommand(program, 'watch')
    .description('Print transitions, presence, contact, whitelist changes and revisions as they happen')
    .option('--types <types>', `print only ${TYPES_HELP}`, parseTypes)
    .option('--after <id>', 'begin after the event with this id, which --json shows')
    .option('--count <number>', 'stop after this many events', parseInteger(1))
    .option('--json', 'print a line of JSON for each event')
    .addHelpText('after', examples('watch', 'watch --group kiosks --types presence', 'watch -d kiosk-17 --json'))
    .action(async (options) => {
      const { device: deviceId, group, types, after, json } = options;
      const events = stream(connect(options), {
        query: { deviceId, group, types: types?.join() ?? EVERY_TYPE },
        after,
        onOpen: () => note('Watching. Ctrl-C stops it.'),
        onError: (error) => note(`${describeError(error)}. Trying again.`),
      });
      let left = options.count ?? Infinity;
      for await (const event of events) {
        if (json) printJsonLine(event);
        else printLine(event);
        if (--left === 0) break;
      }
    });
}

import type { Schemas } from '#client';
import { Option, type Command } from '@commander-js/extra-typings';
import {
  clientCommand,
  connect,
  examples,
  formatDuration,
  formatTime,
  JSON_HELP,
  makeListing,
  note,
  parseDuration,
  parseId,
  parseInteger,
  printJson,
  scopedCommand,
  scopeFieldsOf,
  showScope,
  UsageError,
  type Column,
} from '../common/index.js';
import { addSwitchCommands } from './switches.js';

type Trigger = Schemas['Trigger'];

const COOLDOWN_HELP = 'the least time between two calls for one device';
const CAP_HELP = 'the most devices an hour, or none; the rest wait their turn';
const parseCap = (text: string) => (text === 'none' ? Infinity : parseInteger(1)(text));
const capOf = (cap: number | undefined) => (cap === Infinity ? null : cap);

function describeCondition({ when, forMs }: Trigger): string {
  return forMs === null ? when : `in deep idle for ${formatDuration(forMs, Infinity)}`;
}

function describeLimits({ once, cooldownMs, maxDevicesPerHour }: Trigger): string | null {
  const limits = [
    once && 'once a device',
    cooldownMs > 0 && `cool-down ${formatDuration(cooldownMs)}`,
    maxDevicesPerHour !== null && `${maxDevicesPerHour} an hour`,
  ];
  return limits.filter(Boolean).join(', ') || null;
}

const COLUMNS: Column<Trigger>[] = [
  { header: 'ID', value: ({ id }) => id, align: 'right' },
  { header: 'NAME', value: ({ name }) => name },
  { header: 'WHEN', value: describeCondition },
  { header: 'SCOPE', value: showScope },
  { header: 'WEBHOOK', value: ({ webhookId }) => webhookId, align: 'right' },
  { header: 'LIMITS', value: describeLimits },
  { header: 'STATE', value: ({ enabled }) => (enabled ? 'enabled' : 'disabled') },
  { header: 'FIRED', value: ({ fired }) => fired, align: 'right' },
  { header: 'LAST', value: ({ lastFiredAt }) => formatTime(lastFiredAt) },
];

export function addTriggerCommands(program: Command): void {
  const triggers = program
    .command('triggers')
    .description('Call a webhook when a device has been idle, is reachable, or is overdue')
    .addHelpText('after', examples('triggers create reboot --webhook 1 --idle 30m', 'triggers list'));

  scopedCommand(triggers, 'create <name>')
    .description('Create a trigger')
    .requiredOption('--webhook <id>', 'the webhook to call', parseId)
    .option('--idle <duration>', 'when a device has been in deep idle for this long', parseDuration)
    .addOption(new Option('--reachable', 'when a device next wakes or opens a window').conflicts(['idle', 'overdue']))
    .addOption(new Option('--overdue', 'when a reporting device misses its window').conflicts('idle'))
    .option('--once', 'only once for each device (the default with --reachable)')
    .option('--no-once', 'every time')
    .option('--cooldown <duration>', COOLDOWN_HELP, parseDuration)
    .option('--max-per-hour <devices>', CAP_HELP, parseCap)
    .option('--json', JSON_HELP)
    .addHelpText(
      'after',
      examples(
        'triggers create reboot --webhook 1 --group kiosks --idle 30m --cooldown 7d --max-per-hour 20',
        'triggers create push --webhook 1 --device kiosk-17 --reachable',
      ),
    )
    .action(async (name, options) => {
      const { webhook: webhookId, idle: forMs, once, cooldown: cooldownMs } = options;
      const when = forMs === undefined ? (['reachable', 'overdue'] as const).find((word) => options[word]) : 'idle';
      if (!when) throw new UsageError('Give --idle, --reachable or --overdue.');
      const limits = { once, cooldownMs, maxDevicesPerHour: capOf(options.maxPerHour) };
      const body = { name, when, forMs, webhookId, ...scopeFieldsOf(options), ...limits } as const;
      const trigger = await connect(options).post('/v1/triggers', { body });
      if (options.json) printJson(trigger);
      else note(`Trigger ${trigger.id} calls webhook ${webhookId} when a device is ${describeCondition(trigger)}.`);
    });

  const list = clientCommand(triggers, 'list')
    .description('List the triggers')
    .addHelpText('after', examples('triggers list'));
  makeListing(list, {
    read: (client) => client.items('/v1/triggers'),
    columns: COLUMNS,
    empty: 'There are no triggers. See `dozefleet triggers create --help`.',
  });

  clientCommand(triggers, 'set')
    .description("Change a trigger's name or limits")
    .argument('<id>', "the trigger's id", parseId)
    .option('--name <name>', 'its new name')
    .option('--cooldown <duration>', COOLDOWN_HELP, parseDuration)
    .option('--max-per-hour <devices>', CAP_HELP, parseCap)
    .addHelpText('after', examples('triggers set 1 --max-per-hour 50'))
    .action(async (triggerId, options) => {
      const { name, cooldown: cooldownMs, maxPerHour } = options;
      if ((name ?? cooldownMs ?? maxPerHour) === undefined)
        throw new UsageError('Give --name, --cooldown or --max-per-hour.');
      const body = { name, cooldownMs, maxDevicesPerHour: capOf(maxPerHour) };
      await connect(options).patch('/v1/triggers/{triggerId}', { path: { triggerId }, body });
      note(`Changed trigger ${triggerId}.`);
    });

  addSwitchCommands(triggers, {
    noun: 'trigger',
    descriptions: {
      enable: 'Let a trigger fire again, for what happens from now on',
      disable: 'Keep a trigger from firing',
    },
    send: (client, triggerId, body) => client.patch('/v1/triggers/{triggerId}', { path: { triggerId }, body }),
  });

  clientCommand(triggers, 'delete')
    .description('Delete a trigger')
    .argument('<id>', "the trigger's id", parseId)
    .addHelpText('after', examples('triggers delete 1'))
    .action(async (triggerId, options) => {
      await connect(options).delete('/v1/triggers/{triggerId}', { path: { triggerId } });
      note(`Deleted trigger ${triggerId}.`);
    });
}

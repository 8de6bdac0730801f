import type { Schemas } from '#client';
import { TRIGGER_STATUSES } from '#rules';
import { InvalidArgumentError, Option, type Command } from '@commander-js/extra-typings';
import {
  clientCommand,
  connect,
  examples,
  formatDuration,
  formatTime,
  JSON_HELP,
  limitOption,
  makeListing,
  note,
  pageSizeFor,
  parseDuration,
  parseExpiry,
  parseId,
  parseInteger,
  printJson,
  scopedCommand,
  scopeFieldsOf,
  showScope,
  UsageError,
  warn,
  type Column,
} from '../common/index.js';
import { addSwitchCommands } from './switches.js';

type Trigger = Schemas['Trigger'];

const COOLDOWN_HELP = 'the least time between two calls for one device';
const CAP_HELP = 'call for at most this many devices an hour, or "none" for no limit; the rest wait their turn';
const parseCap = (text: string) => (text === 'none' ? Infinity : parseInteger(1)(text));
const capOf = (cap: number | undefined) => (cap === Infinity ? null : cap);

const parseEnd = (text: string) => (text === 'never' ? text : parseExpiry(text));

/** Wrapped, since commander would take `null` or `false` for an option that was not given. */
function parsePayload(text: string): { value: unknown } {
  try {
    return { value: JSON.parse(text) };
  } catch {
    throw new InvalidArgumentError(`It must be JSON, such as '{"order": 42}' or '"some text"'.`);
  }
}

function describeCondition({ when, forMs }: Trigger): string {
  return forMs === null ? when : `in deep idle for ${formatDuration(forMs, Infinity)}`;
}

function describeLimits({ once, cooldownMs, maxDevicesPerHour, status, expiresAt }: Trigger): string | null {
  const limits = [
    once && 'once a device',
    cooldownMs > 0 && `cool-down ${formatDuration(cooldownMs)}`,
    maxDevicesPerHour !== null && `${maxDevicesPerHour} an hour`,
    status === 'waiting' && expiresAt !== null && `until ${formatTime(expiresAt)}`,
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
  {
    header: 'STATE',
    value: ({ enabled, status }) => (status !== 'waiting' ? status : enabled ? 'enabled' : 'disabled'),
  },
  { header: 'FIRED', value: ({ fired }) => fired, align: 'right' },
  { header: 'LAST', value: ({ lastFiredAt }) => formatTime(lastFiredAt) },
];

export function addTriggerCommands(program: Command): void {
  const triggers = program
    .command('triggers')
    .description('Call a webhook when a device has been idle, is reachable, is overdue, or falls silent')
    .addHelpText('after', examples('triggers create reboot --webhook 1 --idle 30m', 'triggers list'));

  scopedCommand(triggers, 'create <name>')
    .description('Create a trigger for one of --idle, --reachable, --overdue and --silent')
    .requiredOption('--webhook <id>', 'the id of the webhook to call', parseId)
    .option('--idle <duration>', 'fire when a device has been in deep idle for this long', parseDuration)
    .addOption(
      new Option('--reachable', 'fire when a device next wakes or opens a window').conflicts(['idle', 'overdue']),
    )
    .addOption(new Option('--overdue', 'fire when a device that reports its mode misses its window').conflicts('idle'))
    .addOption(new Option('--silent', 'fire when a device falls silent').conflicts(['idle', 'reachable', 'overdue']))
    .option('--immediate', 'with --reachable and --device, fire at once if it is reachable now')
    .option('--payload <json>', 'JSON of up to 4 KiB, which comes back in the message', parsePayload)
    .option(
      '--expires <when>',
      'with --device, give up after a duration, at a time or "never", and tell the webhook (default with a payload: 7d)',
      parseEnd,
    )
    .option('--once', 'fire only once for each device (the default with --reachable)')
    .option('--no-once', 'fire every time that the condition is met')
    .option('--cooldown <duration>', COOLDOWN_HELP, parseDuration)
    .option('--max-per-hour <devices>', CAP_HELP, parseCap)
    .option('--json', JSON_HELP)
    .addHelpText(
      'after',
      examples(
        'triggers create reboot --webhook 1 --group kiosks --idle 30m --cooldown 7d --max-per-hour 20',
        'triggers create push --webhook 1 --device kiosk-17 --reachable --payload \'{"order": 42}\'',
        'triggers create lost --webhook 2 --silent',
      ),
    )
    .action(async (name, options) => {
      const { webhook: webhookId, idle: forMs, once, cooldown: cooldownMs } = options;
      const when =
        forMs === undefined ? (['reachable', 'overdue', 'silent'] as const).find((word) => options[word]) : 'idle';
      if (!when) throw new UsageError('Give --idle, --reachable, --overdue or --silent.');
      const limits = { once, cooldownMs, maxDevicesPerHour: capOf(options.maxPerHour) };
      const { payload, expires, immediate } = options;
      const message = { payload: payload?.value, expiresAt: expires === 'never' ? null : expires, immediate };
      const body = { name, when, forMs, webhookId, ...scopeFieldsOf(options), ...limits, ...message } as const;
      const trigger = await connect(options).post('/v1/triggers', { body });
      if (options.json) return printJson(trigger);
      const event = `${options.device ?? 'a device'} is ${describeCondition(trigger)}`;
      const end =
        trigger.expiresAt === null ? '' : `, or else at ${formatTime(trigger.expiresAt)} to say that it expired`;
      note(`Trigger ${trigger.id} calls webhook ${webhookId} when ${event}${end}.`);
      for (const warning of trigger.warnings) warn(warning);
    });

  const list = clientCommand(triggers, 'list')
    .description('List the triggers')
    .option('-d, --device <id>', 'only those for this one device')
    .addOption(new Option('--status <status>', 'only those with this status').choices(TRIGGER_STATUSES))
    .addOption(limitOption(1000))
    .addHelpText('after', examples('triggers list', 'triggers list --status expired --json'));
  makeListing(list, {
    read: (client, { device, status, limit }) =>
      client.items('/v1/triggers', { query: { deviceId: device, status, limit: pageSizeFor(limit) } }),
    columns: COLUMNS,
    empty: ({ device, status }) =>
      (device ?? status)
        ? 'There are no such triggers.'
        : 'There are no triggers. See `dozefleet triggers create --help`.',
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

import type { Client, Schemas } from '#client';
import { describeTerritory } from '#rules';
import { type Command, Option } from '@commander-js/extra-typings';
import {
  clientCommand,
  CliError,
  type Column,
  combining,
  connect,
  examples,
  EXIT,
  formatTime,
  isUuid,
  JSON_HELP,
  makeListing,
  meanings,
  note,
  parseExpiry,
  parseInteger,
  parseLabel,
  print,
  printFields,
  printJson,
  repeated,
  UsageError,
} from '../common/index.js';

const ROLE_MEANINGS = {
  admin: 'May do everything.',
  viewer: 'May read everything but keys and webhooks.',
  ingest: 'May send events and import files for any device.',
  bridge: 'May also read what a device should apply, and report on that.',
  device: 'May act as a bridge, read, and ask for exemptions, for one device.',
};
const ROLES = Object.keys(ROLE_MEANINGS) as (keyof typeof ROLE_MEANINGS)[];

function limitOf({ groups, labels }: Schemas['Key']): string | null {
  return (groups ?? labels) && describeTerritory([{ groups: groups ?? [], labels: labels ?? {} }]);
}

/** The secret goes alone to standard output, so that a script can capture it. */
function printNewKey(key: Schemas['NewKey'], { json }: { json?: boolean }): void {
  if (json) return printJson(key);
  print(key.key);
  const limit = limitOf(key);
  note(`That is the ${key.role} key ${key.id}${limit ? `, limited to ${limit}` : ''}. It cannot be shown again.`);
}

const COLUMNS: Column<Schemas['Key']>[] = [
  { header: 'ID', value: (key) => key.id },
  { header: 'NAME', value: (key) => key.name },
  { header: 'ROLE', value: (key) => key.role },
  { header: 'FOR', value: (key) => key.deviceId ?? key.group ?? limitOf(key) },
  {
    header: 'ENROLLED',
    value: (key) => (key.maxDevices === null ? key.enrolled : `${key.enrolled} of ${key.maxDevices}`),
  },
  { header: 'CREATED', value: (key) => formatTime(key.createdAt) },
  { header: 'EXPIRES', value: (key) => formatTime(key.expiresAt) },
  { header: 'REVOKED', value: (key) => formatTime(key.revokedAt) },
];

async function idOfKeyNamed(client: Client, name: string): Promise<string> {
  const ids: string[] = [];
  for await (const key of client.items('/v1/keys')) if (key.name === name) ids.push(key.id);
  const [id, ...others] = ids;
  if (id === undefined) throw new CliError(`There is no key named "${name}".`, EXIT.notFound);
  if (others.length > 0) throw new UsageError(`Several keys are named "${name}". Give one's id: ${ids.join(', ')}`);
  return id;
}

export function addKeyCommands(program: Command): void {
  const keys = program
    .command('keys')
    .description('Create and revoke API keys, and let devices enrol')
    .addHelpText('after', examples('keys create grafana --role viewer', 'keys list'));

  clientCommand(keys, 'create <name>')
    .description('Create a key, and print it once')
    .addOption(new Option('--role <role>', 'what it may do').choices(ROLES).makeOptionMandatory())
    .option('-d, --device <id>', 'with --role device, the device that the key is for')
    .option('-g, --group <name>', 'limit a viewer or an admin to this group; may be repeated', repeated())
    .option(
      '-l, --label <name=value>',
      'limit a viewer or an admin to devices with this label; may be repeated',
      combining(parseLabel),
    )
    .option('--json', JSON_HELP)
    .addHelpText('after', meanings('Roles', ROLE_MEANINGS))
    .addHelpText(
      'after',
      examples(
        'keys create lab --role bridge',
        'keys create agent --role device -d kiosk-17',
        'keys create oslo-manager --role admin --label site=oslo',
      ),
    )
    .action(async (name, options) => {
      const { role, device: deviceId, group: groups, label: labels } = options;
      if ((role === 'device') !== Boolean(deviceId)) throw new UsageError('--role device and --device go together.');
      if ((groups ?? labels) && role !== 'admin' && role !== 'viewer') {
        throw new UsageError('--group and --label go with --role admin or --role viewer.');
      }
      const client = connect(options);
      printNewKey(await client.post('/v1/keys', { body: { name, role, deviceId, groups, labels } }), options);
      if (!groups && !labels) return;
      // Devices may be yet to come, but a mistyped name is likelier.
      const label = Object.entries(labels ?? {}).map((pair) => pair.join('='));
      for (const group of groups ?? [undefined]) {
        const { items } = await client.get('/v1/devices', { query: { group, label, limit: 1 } });
        if (items.length === 0) note(`It has no device yet${group ? ` in group ${group}` : ''}. Check the spelling.`);
      }
    });

  const list = clientCommand(keys, 'list')
    .description('List the keys, newest first')
    .option('--revoked', 'also list those that are revoked')
    .option('-d, --device <id>', 'only those of this device')
    .addHelpText('after', examples('keys list'));
  makeListing(list, {
    read: (client, { revoked, device }) => client.items('/v1/keys', { query: { revoked, deviceId: device } }),
    columns: COLUMNS,
    empty: ({ device }) =>
      device === undefined ? 'There are no keys besides the admin key of the settings.' : `${device} has no keys.`,
  });

  clientCommand(keys, 'revoke <id-or-name>')
    .description('Revoke a key')
    .addHelpText('after', examples('keys revoke grafana', 'keys revoke 6f1c0c0e-3f0b-4f55-9a55-0d7e8f3f2a11'))
    .action(async (given, options) => {
      const client = connect(options);
      const keyId = isUuid(given) ? given : await idOfKeyNamed(client, given);
      await client.delete('/v1/keys/{keyId}', { path: { keyId } });
      note('Revoked. Every service refuses the key within 10 seconds.');
    });

  clientCommand(keys, 'whoami')
    .description('Show whose key is in use')
    .addHelpText('after', examples('keys whoami'))
    .action(async (options) => {
      const { id, name, role, deviceId, territory } = await connect(options).get('/v1/me');
      printFields({
        Name: name,
        Role: role,
        Id: id ?? undefined,
        Device: deviceId ?? undefined,
        'Limited to': territory && describeTerritory(territory),
      });
    });

  clientCommand(keys, 'enrolment-secret <group>')
    .description('Create the secret with which new devices join a group, in place of any earlier one')
    .option('--max-devices <count>', 'enrol no more devices than this', parseInteger(1))
    .option('--expires <when>', 'make it stop working after a duration, or at a time', parseExpiry)
    .addOption(
      new Option('--revoke', "revoke the group's secret without making another").conflicts(['maxDevices', 'expires']),
    )
    .option('--json', JSON_HELP)
    .addHelpText('after', examples('keys enrolment-secret kiosks --max-devices 200 --expires 14d'))
    .action(async (name, options) => {
      const client = connect(options);
      const [path, body] = [{ name }, { maxDevices: options.maxDevices, expiresAt: options.expires }];
      if (!options.revoke)
        return printNewKey(await client.post('/v1/groups/{name}/enrolment-secret', { path, body }), options);
      await client.delete('/v1/groups/{name}/enrolment-secret', { path });
      note(`No more devices can enrol in ${name}.`);
    });

  clientCommand(keys, 'enrol <device>')
    .description('Enrol a new device and print its key; give the enrolment secret as --key')
    .option('--token <text>', '32 or more random characters, with which a retry gets the same key')
    .option('--json', JSON_HELP)
    .addHelpText('after', examples('keys enrol kiosk-19 --key "$SECRET"'))
    .action(async (deviceId, options) => {
      printNewKey(await connect(options).post('/v1/enrol', { body: { deviceId, token: options.token } }), options);
    });

  clientCommand(keys, 'allow-enrolment <device>')
    .description("Revoke a device's keys, and let it enrol again with its history")
    .option('--withdraw', 'no longer let it enrol again')
    .addHelpText('after', examples('keys allow-enrolment kiosk-19'))
    .action(async (id, options) => {
      const client = connect(options);
      if (options.withdraw) await client.delete('/v1/devices/{id}/enrolment', { path: { id } });
      else await client.put('/v1/devices/{id}/enrolment', { path: { id } });
      note(options.withdraw ? `${id} may not enrol again.` : `${id} may enrol once, with any group's secret.`);
    });
}

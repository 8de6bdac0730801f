import type { Schemas } from '#client';
import { plainWord, type Tier, TIERS } from '#rules';
import { type Command, Option } from '@commander-js/extra-typings';
import {
  clientCommand,
  type Column,
  connect,
  countOf,
  examples,
  formatTime,
  JSON_HELP,
  makeListing,
  meanings,
  note,
  parseExpiry,
  print,
  printJson,
  printTable,
  routesOf,
  scopedCommand,
  scopeFieldsOf,
  scopeInWords,
  scopeOf,
  type ScopeOptions,
  showScope,
  warnOfUnusedScope,
} from '../common/index.js';
import { noteAdoption } from '../desired/adoption.js';
import { addTemporaryCommands } from './temporary.js';

type Entry = Schemas['WhitelistEntry'];

const RESTRICTED = 'but restricted in the background';

const TIER_MEANINGS: Record<Tier, string> = {
  user: 'Exempt from Doze, App Standby and Battery Saver.',
  'except-idle': 'Exempt from the last two, not from Doze (from API 26).',
  'removed-from-system': "Taken off the system's own whitelist (from API 28).",
  none: 'Cancels the entry of a wider scope.',
};

function columnsOf({ withStatus }: { withStatus: boolean }): Column<Entry>[] {
  const status = ({ status, detail, backgroundRestricted }: Entry) =>
    `${status}${detail ? `: ${detail}` : ''}${backgroundRestricted ? `, ${RESTRICTED}` : ''}`;
  return [
    { header: 'PACKAGE', value: (entry) => entry.package },
    { header: 'TIER', value: (entry) => plainWord(entry.tier) },
    { header: 'COMES FROM', value: showScope },
    ...(withStatus ? [{ header: 'ON THE DEVICE', value: status }] : []),
    { header: 'EXPIRES', value: (entry) => formatTime(entry.expiresAt) },
    { header: 'REASON', value: (entry) => entry.reason },
  ];
}

function noteOutcome(
  verb: string,
  options: ScopeOptions,
  { changed, unchanged }: { changed: number; unchanged: number },
): void {
  const rest = unchanged ? `; ${unchanged} needed no change` : '';
  note(`${verb} ${countOf(changed, 'entry', 'entries')} for ${scopeInWords(options)}${rest}.`);
}

export function addWhitelistCommands(program: Command): void {
  const whitelist = program
    .command('whitelist')
    .description('Say which apps are exempt from Doze, for the fleet, a group or a device')
    .addHelpText('after', examples('whitelist add com.example.mail', 'whitelist list --device kiosk-17'));

  const list = scopedCommand(whitelist, 'list')
    .description('List the entries that hold for the fleet, a group or a device')
    .option('--own', 'only the entries set for this scope itself, those that cancel a wider one included')
    .addHelpText('after', examples('whitelist list', 'whitelist list --device kiosk-17'));
  makeListing(list, {
    read: (client, options) => {
      const { base, path } = routesOf(options);
      return client.items(`${base}/whitelist`, { path, query: { view: options.own ? 'own' : 'effective' } });
    },
    columns: ({ device, own }) => columnsOf({ withStatus: device !== undefined && !own }),
    empty: (options) => `There are no entries for ${scopeInWords(options)}.`,
  });

  scopedCommand(whitelist, 'add <packages...>')
    .description('Add or replace the entries of apps, in one transaction')
    .addOption(new Option('--tier <tier>', 'how the apps are exempt').choices(TIERS).default('user' as const))
    .option('--reason <text>', 'why the apps need it')
    .option('--expires <when>', 'end the entries after a duration, or at a time', parseExpiry)
    .addHelpText('after', meanings('Tiers', TIER_MEANINGS))
    .addHelpText(
      'after',
      examples(
        'whitelist add com.example.mail com.example.chat --group kiosks --reason "Must stay online"',
        'whitelist add com.example.mail --device kiosk-17 --tier none --expires 7d',
      ),
    )
    .action(async (packages, options) => {
      const entry = {
        ...scopeFieldsOf(options),
        tier: options.tier,
        reason: options.reason,
        expiresAt: options.expires,
      };
      const changes = [...new Set(packages)].map((name) => ({ ...entry, package: name }));
      const client = connect(options);
      noteOutcome('Set', options, await client.post('/v1/whitelist-changes', { body: { changes } }));
      await noteAdoption(client, options, packages);
      await warnOfUnusedScope(client, options);
    });

  scopedCommand(whitelist, 'remove <packages...>')
    .description('Remove the entries of apps, in one transaction')
    .addHelpText('after', examples('whitelist remove com.example.mail --group kiosks'))
    .action(async (packages, options) => {
      const changes = [...new Set(packages)].map((name) => ({
        ...scopeFieldsOf(options),
        package: name,
        remove: true,
      }));
      const outcome = await connect(options).post('/v1/whitelist-changes', { body: { changes } });
      noteOutcome('Removed', options, outcome);
      if (outcome.unchanged > 0 && scopeOf(options).kind !== 'fleet') {
        note('To cancel an entry that comes from a wider scope, use `whitelist add --tier none`.');
      }
    });

  clientCommand(whitelist, 'check <device> <package>')
    .description('Print true or false for an app, as isIgnoringBatteryOptimizations would on the device')
    .option('--json', JSON_HELP)
    .addHelpText('after', examples('whitelist check kiosk-17 com.example.mail'))
    .action(async (id, name, options) => {
      const path = { id, package: name };
      const answer = await connect(options).get('/v1/devices/{id}/whitelist/{package}', { path });
      if (options.json) return printJson(answer);
      print(String(answer.ignoringBatteryOptimizations));
      if (answer.basis === 'wanted') note('The device has sent no lists, so this is what is wanted.');
    });

  clientCommand(whitelist, 'reported <device>')
    .description('Show the whitelist that a device last reported')
    .option('--json', JSON_HELP)
    .addHelpText('after', examples('whitelist reported kiosk-17'))
    .action(async (id, options) => {
      const lists = await connect(options).get('/v1/devices/{id}/reported-whitelist', { path: { id } });
      if (options.json) return printJson(lists);
      const tiers = Object.entries({ user: lists.user, system: lists.system, exceptIdle: lists.exceptIdle });
      const rows = tiers.flatMap(([tier, names]) => (names ?? []).map((name) => ({ tier: plainWord(tier), name })));
      if (rows.length === 0)
        return note(lists.reportedAt ? `The lists of ${id} are empty.` : `${id} has sent no lists.`);
      printTable(rows, [
        { header: 'PACKAGE', value: (row) => row.name },
        {
          header: 'TIER',
          value: ({ tier, name }) => (lists.restricted?.includes(name) ? `${tier}, ${RESTRICTED}` : tier),
        },
      ]);
    });

  addTemporaryCommands(whitelist);
}

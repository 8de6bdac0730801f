import type { Client, Schemas } from '#client';
import { ADOPTION_MEANINGS, ADOPTION_STATUSES, PILOT_SIDES } from '#rules';
import { type Command, Option } from '@commander-js/extra-typings';
import {
  type Column,
  connect,
  countOf,
  examples,
  JSON_HELP,
  limitOption,
  meanings,
  note,
  pageSizeFor,
  printJson,
  printListing,
  printTable,
  routesOf,
  scopedCommand,
  scopeInWords,
  type ScopeOptions,
  UsageError,
} from '../common/index.js';

type Counts = Schemas['AdoptionCounts'];

const POLICY = 'policy';

const COUNT_COLUMNS: Column<Counts & { item: string }>[] = [
  { header: 'ITEM', value: ({ item }) => item },
  ...ADOPTION_STATUSES.map((status) => ({
    header: status.toUpperCase(),
    value: (row: Counts) => row[status],
    align: 'right' as const,
  })),
];

const DEVICE_COLUMNS: Column<Schemas['DeviceAdoption']>[] = [
  { header: 'DEVICE', value: (row) => row.deviceId },
  { header: 'GROUP', value: (row) => row.group },
  { header: 'STATUS', value: ({ status, setting }) => (setting ? `${status}: ${setting}` : status) },
  { header: 'DETAIL', value: (row) => row.detail },
];

const appliesToAny = (counts: Counts): boolean => ADOPTION_STATUSES.some((status) => counts[status] > 0);

/** Such as `0 applied, 97 pending, 3 unreported`. */
export function describeCounts(counts: Counts): string {
  return ADOPTION_STATUSES.filter((status) => status === 'applied' || counts[status] > 0)
    .map((status) => `${counts[status].toLocaleString('en')} ${status}`)
    .join(', ');
}

function readAdoption(client: Client, scope: ScopeOptions): Promise<Schemas['Adoption']> {
  const { base, path } = routesOf(scope);
  return client.get(`${base}/adoption`, { path });
}

/** Says, after a change of these entries or else of the policy, what the devices themselves have. */
export async function noteAdoption(client: Client, scope: ScopeOptions, packages?: readonly string[]): Promise<void> {
  const { whitelist, policy } = await readAdoption(client, scope);
  const items = packages
    ? whitelist.filter((entry) => packages.includes(entry.package))
    : [{ ...policy, package: 'The policy' }];
  const shown = items.filter(appliesToAny);
  for (const item of shown) note(`${item.package}, by the devices' own reports: ${describeCounts(item)}.`);
  if (shown.length > 0) note('`dozefleet adoption` shows these counts as they change.');
}

function printCounts({ devices, whitelist, policy }: Schemas['Adoption'], scope: ScopeOptions): void {
  const rows = [
    ...(appliesToAny(policy) ? [{ ...policy, item: POLICY }] : []),
    ...whitelist.map((entry) => ({ ...entry, item: entry.package })),
  ];
  if (rows.length === 0) return note(`No entry and no policy of ${scopeInWords(scope)} applies to any device.`);
  printTable(rows, COUNT_COLUMNS);
  note(`Of ${countOf(devices, 'device')}, by their own reports. Add an item and --status to list those of a count.`);
}

export function addAdoptionCommand(program: Command): void {
  scopedCommand(program, 'adoption')
    .description('Show how many devices have applied each whitelist entry and the policy, or list them')
    .argument('[item]', `a package, or "${POLICY}", to list its devices`)
    .addOption(new Option('--status <status>', 'list only the devices with this status').choices(ADOPTION_STATUSES))
    .addOption(
      new Option('--side <side>', 'list only the devices in a pilot, or those outside it').choices(PILOT_SIDES),
    )
    .addOption(limitOption(100))
    .option('--json', JSON_HELP)
    .addHelpText('after', meanings('Statuses', ADOPTION_MEANINGS))
    .addHelpText(
      'after',
      examples(
        'adoption --group kiosks',
        'adoption com.example.mail --status refused',
        'adoption policy --status pending',
      ),
    )
    .action(async (item, options) => {
      const { status, side, limit, json } = options;
      if (item === undefined) {
        if (status ?? side)
          throw new UsageError(`With --${status ? 'status' : 'side'}, name a package or "${POLICY}".`);
        const adoption = await readAdoption(connect(options), options);
        return json ? printJson(adoption) : printCounts(adoption, options);
      }
      const { base, path } = routesOf(options);
      const query = { package: item === POLICY ? undefined : item, status, side, limit: pageSizeFor(limit) };
      await printListing(connect(options).items(`${base}/adoption/devices`, { path, query }), options, {
        columns: DEVICE_COLUMNS,
        empty: status ? `No device has the status ${status}.` : 'It applies to no device.',
      });
    });
}

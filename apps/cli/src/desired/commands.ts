import type { Client, Query, Schemas } from '#client';
import { commandWords } from '#doze';
import { plainWord, wordFor } from '#rules';
import type { Command } from '@commander-js/extra-typings';
import {
  clientCommand,
  connect,
  countOf,
  examples,
  formatTime,
  JSON_HELP,
  makeListing,
  note,
  printJson,
  printTable,
  scopedCommand,
  type Column,
} from '../common/index.js';
import { describeEntry, showValue } from '../policy/print.js';
import { addAdoptionCommand } from './adoption.js';

type Difference = Schemas['Difference'] & { deviceId: string };

const DIFFERENCE_COLUMNS: Column<Difference>[] = [
  { header: 'DEVICE', value: (row) => row.deviceId },
  { header: 'ITEM', value: (row) => row.key },
  { header: 'WANTED', value: (row) => showValue(row.key, row.wanted) },
  { header: 'REPORTED', value: (row) => showValue(row.key, row.reported) },
  { header: 'STATUS', value: (row) => row.status },
  { header: 'DETAIL', value: (row) => row.detail },
];

async function* readDifferences(client: Client, filter: Query<'get', '/v1/out-of-step'>): AsyncGenerator<Difference> {
  let cursor: string | undefined;
  do {
    const {
      items,
      next,
      devices = 0,
      unreported,
    } = await client.get('/v1/out-of-step', { query: { ...filter, cursor } });
    if (unreported)
      note(`Nothing is known of the lists of ${unreported.toLocaleString('en')} of ${countOf(devices, 'device')}.`);
    yield* items.flatMap(({ deviceId, differences }) => differences.map((difference) => ({ deviceId, ...difference })));
    cursor = next ?? undefined;
  } while (cursor);
}

function rowsOf(desired: Schemas['Desired']) {
  const { whitelist, temporary, constants, deepEnabled, lightEnabled, schedule = [], commands } = desired;
  const row = (kind: string, key: string, value: string, until: string | null = null) => ({ kind, key, value, until });
  const flags = Object.entries({ deepEnabled, lightEnabled }).filter(([, value]) => value !== null);
  return [
    ...whitelist.map((entry) => row('whitelist', entry.package, plainWord(entry.tier), entry.expiresAt)),
    ...temporary.map((entry) => row('temporary', entry.package, wordFor('standing', 'temp'), entry.expiresAt)),
    ...Object.entries(constants).map(([key, value]) => row('constant', key, showValue(key, value))),
    ...flags.map(([key, value]) => row('flag', key, String(value))),
    ...schedule.map((entry, index) => row('schedule', `entry ${index + 1}`, describeEntry(entry, 1))),
    ...commands.map((command) => row('command', command.id, commandWords(command).join(' '), command.expiresAt)),
  ];
}

export function addDesiredCommands(program: Command): void {
  clientCommand(program, 'desired <device>')
    .description('Show what a device should apply, and what it last said of each item')
    .option('--json', JSON_HELP)
    .addHelpText('after', examples('desired kiosk-17'))
    .action(async (id, options) => {
      const client = connect(options);
      const desired = await client.get('/v1/devices/{id}/desired', { path: { id } });
      if (options.json) return printJson(desired);
      const { items } = await client.get('/v1/devices/{id}/apply-report', { path: { id } });
      const rows = rowsOf(desired);
      if (rows.length === 0) return note(`Nothing is wanted of ${id}.`);
      printTable(rows, [
        { header: 'KIND', value: (row) => row.kind },
        { header: 'ITEM', value: (row) => row.key },
        { header: 'VALUE', value: (row) => row.value },
        { header: 'UNTIL', value: (row) => formatTime(row.until) },
        {
          header: 'REPORT',
          value: (row) => items.find(({ kind, key }) => kind === row.kind && key === row.key)?.status,
        },
      ]);
    });

  addAdoptionCommand(program);

  const outOfStep = scopedCommand(program, 'out-of-step')
    .description('List the devices whose own lists or constants differ from what is wanted')
    .option('--package <name>', 'only the differences about this app')
    .addHelpText('after', examples('out-of-step', 'out-of-step --group kiosks --package com.example.mail'));
  makeListing(outOfStep, {
    read: (client, { group, device, package: name }) =>
      readDifferences(client, { group, deviceId: device, package: name }),
    columns: DIFFERENCE_COLUMNS,
    empty: 'No device has reported anything that differs from what is wanted.',
  });
}

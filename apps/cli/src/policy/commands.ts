import type { Schemas } from '#client';
import type { Command } from '@commander-js/extra-typings';
import {
  clientCommand,
  connect,
  examples,
  formatTime,
  JSON_HELP,
  limitOption,
  makeListing,
  note,
  pageSizeFor,
  parseInteger,
  printJson,
  printTable,
  routesOf,
  scopedCommand,
  type Column,
} from '../common/index.js';
import { addEditCommands, showSaved } from './edit.js';
import { addPilotCommands } from './pilots.js';
import { printPolicy, showValue, summarise } from './print.js';
import { ROLLOUT_COLUMNS } from './rollouts.js';

const PRESET_COLUMNS: Column<{ name: string; description: string }>[] = [
  { header: 'PRESET', value: (preset) => preset.name },
  { header: 'DESCRIPTION', value: (preset) => preset.description },
];

const REVISION_COLUMNS: Column<Schemas['PolicyRevision']>[] = [
  { header: 'REVISION', value: (row) => `${row.current ? '* ' : ''}${row.revision}`, align: 'right' },
  { header: 'AT', value: (row) => formatTime(row.at) },
  { header: 'BY', value: (row) => row.author },
  { header: 'FOR', value: (row) => (row.rest ? `${row.percent}%` : 'all'), align: 'right' },
  { header: 'POLICY', value: (row) => summarise(row) },
  { header: 'NOTE', value: (row) => row.note },
];

export function addPolicyCommands(program: Command): void {
  const policy = program
    .command('policy')
    .description('Say how Doze is timed, for the fleet, a group or a device')
    .addHelpText('after', examples('policy set --preset aggressive --group kiosks', 'policy show --group kiosks'));

  scopedCommand(policy, 'show')
    .alias('get')
    .description('Show the policy of the fleet, a group or a device')
    .option('--json', JSON_HELP)
    .addHelpText('after', examples('policy show --device kiosk-17'))
    .action(async (options) => {
      const { base, path } = routesOf(options);
      const current = await connect(options).get(`${base}/policy`, { path });
      (options.json ? printJson : printPolicy)(current);
    });

  addEditCommands(policy);
  addPilotCommands(policy);

  const presets = clientCommand(policy, 'presets')
    .description('List the presets')
    .addHelpText('after', examples('policy presets'));
  makeListing(presets, {
    read: async (client) => (await client.get('/v1/policy/presets')).items,
    columns: PRESET_COLUMNS,
    empty: 'There are no presets.',
  });

  clientCommand(policy, 'constants <device>')
    .description("List a device's constants, where each comes from, and whether the device confirmed it")
    .option('--json', JSON_HELP)
    .addHelpText('after', examples('policy constants kiosk-17'))
    .action(async (id, options) => {
      const answer = await connect(options).get('/v1/devices/{id}/constants', { path: { id } });
      if (options.json) return printJson(answer);
      const flags = (['deepEnabled', 'lightEnabled'] as const).map((key) => ({ key, ...answer[key] }));
      printTable(
        [...flags, ...answer.items],
        [
          { header: 'SETTING', value: (row) => row.key },
          { header: 'VALUE', value: (row) => showValue(row.key, row.value) },
          { header: 'FROM', value: (row) => row.source },
          { header: 'BASIS', value: (row) => (row.confirmed ? 'confirmed' : 'assumed') },
          { header: 'WANTED', value: (row) => (row.wanted === null ? null : showValue(row.key, row.wanted)) },
        ],
      );
      if (answer.nextSwitchAt) note(`Its schedule next switches at ${formatTime(answer.nextSwitchAt)}.`);
    });

  const history = scopedCommand(policy, 'history')
    .description("List a policy's revisions, newest first")
    .addHelpText('after', examples('policy history --group kiosks'));
  makeListing(history, {
    read: (client, options) => {
      const { base, path } = routesOf(options);
      return client.items(`${base}/policy/revisions`, { path });
    },
    columns: REVISION_COLUMNS,
    empty: 'This scope has never had a policy.',
  });

  clientCommand(policy, 'restore')
    .description('Go back to an earlier revision, in the scope that it was saved for')
    .argument('<revision>', 'its number, from policy history', parseInteger(1))
    .option('--json', JSON_HELP)
    .addHelpText('after', examples('policy restore 7'))
    .action(async (revision, options) => {
      const client = connect(options);
      const restored = await client.post('/v1/policy/revisions/{revision}/restore', { path: { revision } });
      await showSaved(client, restored, options);
    });

  const rollouts = clientCommand(policy, 'rollouts')
    .description('Show how many timelines each policy change or group command has reached, newest first')
    .addOption(limitOption(20))
    .addHelpText('after', examples('policy rollouts'));
  makeListing(rollouts, {
    read: (client, { limit }) => client.items('/v1/rollouts', { query: { limit: pageSizeFor(limit) } }),
    columns: ROLLOUT_COLUMNS,
    empty: 'There have been no roll-outs.',
  });
}

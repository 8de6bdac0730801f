import type { Schemas } from '#client';
import type { Command } from '@commander-js/extra-typings';
import { clientCommand, type Column, connect, examples, formatTime, note } from '../../common/index.js';
import { countOf, JSON_HELP, printList } from '../listing.js';

const COLUMNS: Column<Schemas['Group']>[] = [
  { header: 'GROUP', value: (group) => group.name },
  { header: 'DEVICES', value: (group) => group.devices, align: 'right' },
  { header: 'ENROLMENT', value: (group) => (group.enrolment ? 'open' : 'closed') },
  { header: 'CREATED', value: (group) => formatTime(group.createdAt) },
  { header: 'DESCRIPTION', value: (group) => group.description },
];

export function addGroupCommands(program: Command): void {
  const groups = program
    .command('groups')
    .description('Create, list and delete groups of devices')
    .addHelpText('after', examples('groups set kiosks', 'groups list'));

  clientCommand(groups, 'list')
    .description('List the groups')
    .option('--json', JSON_HELP)
    .addHelpText('after', examples('groups list'))
    .action(async (options) => {
      const empty = 'There are no groups. Create one with `dozefleet groups set NAME`.';
      await printList(connect(options).items('/v1/groups'), { json: options.json, empty, columns: COLUMNS });
    });

  clientCommand(groups, 'set <name>')
    .alias('create')
    .description('Create a group, or change its description')
    .option('--description <text>', 'what the group is')
    .addHelpText('after', examples('groups set kiosks --description "Lobby kiosks"'))
    .action(async (name, options) => {
      const body = { description: options.description };
      const group = await connect(options).put('/v1/groups/{name}', { path: { name }, body });
      note(`Group ${group.name} has ${countOf(group.devices, 'device')}.`);
    });

  clientCommand(groups, 'delete <name>')
    .description('Delete a group with its whitelist and policy; its devices stay')
    .addHelpText('after', examples('groups delete kiosks'))
    .action(async (name, options) => {
      const client = connect(options);
      const { devices } = await client.get('/v1/groups/{name}', { path: { name } });
      await client.delete('/v1/groups/{name}', { path: { name } });
      note(`Deleted group ${name}, which had ${countOf(devices, 'device')}.`);
    });
}

import type { Schemas } from '#client';
import type { Command } from '@commander-js/extra-typings';
import {
  clientCommand,
  connect,
  countOf,
  examples,
  formatTime,
  makeListing,
  note,
  type Column,
} from '../common/index.js';
import { noteLosses } from '../devices/bulk.js';

const COLUMNS: Column<Schemas['Group']>[] = [
  { header: 'GROUP', value: (group) => group.name },
  { header: 'DEVICES', value: (group) => group.devices, align: 'right' },
  { header: 'ENROLMENT', value: (group) => (group.enrolment ? 'open' : 'closed') },
  { header: 'CREATED', value: (group) => formatTime(group.createdAt) },
  { header: 'DESCRIPTION', value: (group) => group.description },
];

function noteSize({ name, devices }: Schemas['Group']): void {
  note(`Group ${name} has ${countOf(devices, 'device')}.`);
}

export function addGroupCommands(program: Command): void {
  const groups = program
    .command('groups')
    .description('Create, list and delete groups of devices')
    .addHelpText('after', examples('groups set kiosks', 'groups list'));

  const list = clientCommand(groups, 'list')
    .description('List the groups')
    .addHelpText('after', examples('groups list'));
  makeListing(list, {
    read: (client) => client.items('/v1/groups'),
    columns: COLUMNS,
    empty: 'There are no groups. Create one with `dozefleet groups set NAME`.',
  });

  clientCommand(groups, 'set <name>')
    .alias('create')
    .description('Create a group, or change its description')
    .option('--description <text>', 'what the group is for')
    .addHelpText('after', examples('groups set kiosks --description "Lobby kiosks"'))
    .action(async (name, options) => {
      const body = { description: options.description };
      noteSize(await connect(options).put('/v1/groups/{name}', { path: { name }, body }));
    });

  clientCommand(groups, 'add <name> <ids...>')
    .description('Move devices into a group, creating those that do not exist')
    .addHelpText('after', examples('groups add kiosks kiosk-17 kiosk-18'))
    .action(async (name, ids, options) => {
      const { MAX_DEVICES_PER_MOVE } = await import('#contract');
      const client = connect(options);
      await noteLosses(client, ids, name);
      for (let start = 0; start < ids.length; start += MAX_DEVICES_PER_MOVE) {
        const body = { ids: ids.slice(start, start + MAX_DEVICES_PER_MOVE) };
        noteSize(await client.post('/v1/groups/{name}/devices', { path: { name }, body }));
      }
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

import type { Schemas } from '#client';
import { describeTerritory } from '#rules';
import type { Command } from '@commander-js/extra-typings';
import {
  clientCommand,
  CliError,
  connect,
  countOf,
  examples,
  EXIT,
  formatTime,
  isUuid,
  makeListing,
  note,
  type Column,
} from '../common/index.js';

const COLUMNS: Column<Schemas['Session']>[] = [
  { header: 'ID', value: ({ id }) => id },
  { header: 'PERSON', value: ({ name }) => name },
  { header: 'ROLE', value: ({ role }) => role ?? 'no access' },
  { header: 'LIMITED TO', value: ({ territory }) => territory && describeTerritory(territory) },
  { header: 'WHERE', value: ({ client, current }) => (current ? `${client} (this one)` : client) },
  { header: 'SIGNED IN', value: ({ createdAt }) => formatTime(createdAt) },
  { header: 'EXPIRES', value: ({ expiresAt }) => formatTime(expiresAt) },
];

export function addSessionCommands(program: Command): void {
  const sessions = program
    .command('sessions')
    .description('List and end the sessions of people who have signed in')
    .addHelpText('after', examples('sessions list', 'sessions end ana@example.com'));

  const list = clientCommand(sessions, 'list')
    .description("List your own sessions; an admin of the whole fleet sees everyone's")
    .option('--person <name>', 'only the sessions of this person')
    .addHelpText('after', examples('sessions list --person ana@example.com'));
  makeListing(list, {
    read: (client, { person }) => client.items('/v1/sessions', { query: { person } }),
    columns: COLUMNS,
    empty: 'There are no sessions that you can see.',
  });

  clientCommand(sessions, 'end <id-or-person>')
    .description("End one session, or all of a person's")
    .addHelpText('after', examples('sessions end ana@example.com', 'sessions end 6f1c0c0e-3f0b-4f55-9a55-0d7e8f3f2a11'))
    .action(async (given, options) => {
      const client = connect(options);
      if (isUuid(given)) {
        await client.delete('/v1/sessions/{sessionId}', { path: { sessionId: given } });
        return note('Ended the session.');
      }
      const { ended } = await client.delete('/v1/sessions', { query: { person: given } });
      if (ended === 0) throw new CliError(`${given} has no session that you can end.`, EXIT.notFound);
      note(`Ended ${countOf(ended, 'session')}. They can sign in again for as long as the provider lets them.`);
    });
}

import type { Schemas } from '#client';
import { SCOPE_KINDS } from '#rules';
import { type Command, Option } from '@commander-js/extra-typings';
import {
  clientCommand,
  connect,
  examples,
  formatTime,
  makeListing,
  note,
  parseExpiry,
  parseInteger,
  type Column,
} from '../common/index.js';

const COLUMNS: Column<Schemas['ExemptionRequest']>[] = [
  { header: 'ID', value: (request) => request.id, align: 'right' },
  { header: 'DEVICE', value: (request) => request.deviceId },
  { header: 'PACKAGE', value: (request) => request.package },
  { header: 'ASKED', value: (request) => formatTime(request.requestedAt) },
  { header: 'STATUS', value: (request) => request.status },
  { header: 'REASON', value: (request) => request.reason },
];

export function addRequestCommands(program: Command): void {
  const requests = program
    .command('requests')
    .description("Approve or refuse apps' requests for an exemption")
    .addHelpText('after', examples('requests list', 'requests approve 12 --scope group'));

  const list = clientCommand(requests, 'list')
    .description('List the pending requests, newest first')
    .option('--all', 'also list those that are approved or refused')
    .addHelpText('after', examples('requests list --all'));
  makeListing(list, {
    read: (client, { all }) =>
      client.items('/v1/exemption-requests', { query: { status: all ? undefined : 'pending' } }),
    columns: COLUMNS,
    empty: ({ all }) => (all ? 'There are no requests.' : 'No request is pending.'),
  });

  clientCommand(requests, 'ask <device> <package>')
    .description('Ask for an exemption, as an app would')
    .option('--reason <text>', 'why the app needs it')
    .addHelpText('after', examples('requests ask kiosk-17 com.example.chat --reason "Incoming calls"'))
    .action(async (id, name, options) => {
      const body = { package: name, reason: options.reason };
      const request = await connect(options).post('/v1/devices/{id}/exemption-requests', { path: { id }, body });
      note(`Request ${request.id} is ${request.status}.`);
    });

  clientCommand(requests, 'approve')
    .description('Approve a request, which puts its app on the whitelist')
    .argument('<id>', 'the number of the request', parseInteger(1))
    .addOption(
      new Option('--scope <scope>', 'exempt the app on the device that asked, in its group, or in the fleet')
        .choices(SCOPE_KINDS)
        .default('device' as const),
    )
    .option('--expires <when>', 'end the exemption after a duration, or at a time', parseExpiry)
    .option('--note <text>', 'an answer for the app')
    .addHelpText('after', examples('requests approve 12 --scope group --expires 30d'))
    .action(async (requestId, options) => {
      const request = await connect(options).post('/v1/exemption-requests/{requestId}/approve', {
        path: { requestId },
        body: { scope: options.scope, expiresAt: options.expires, note: options.note },
      });
      note(`Approved ${request.package} for the ${options.scope}.`);
    });

  clientCommand(requests, 'refuse')
    .description('Refuse a request')
    .argument('<id>', 'the number of the request', parseInteger(1))
    .option('--note <text>', 'an answer for the app')
    .addHelpText('after', examples('requests refuse 12 --note "Use high-priority pushes"'))
    .action(async (requestId, options) => {
      const request = await connect(options).post('/v1/exemption-requests/{requestId}/refuse', {
        path: { requestId },
        body: { note: options.note },
      });
      note(`Refused ${request.package} for ${request.deviceId}.`);
    });
}

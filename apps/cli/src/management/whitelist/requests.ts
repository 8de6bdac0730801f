import { SCOPE_KINDS } from '#rules';
import { type Command, Option } from '@commander-js/extra-typings';
import { clientCommand, connect, examples, formatTime, note, parseInteger } from '../../common/index.js';
import { JSON_HELP, parseExpiry, printList } from '../listing.js';

export function addRequestCommands(program: Command): void {
  const requests = program
    .command('requests')
    .description("Approve or refuse apps' requests for an exemption")
    .addHelpText('after', examples('requests list', 'requests approve 12 --scope group'));

  clientCommand(requests, 'list')
    .description('List the pending requests, newest first')
    .option('--all', 'the decided ones too')
    .option('--json', JSON_HELP)
    .addHelpText('after', examples('requests list --all'))
    .action(async (options) => {
      const query = options.all ? {} : ({ status: 'pending' } as const);
      await printList(connect(options).items('/v1/exemption-requests', { query }), {
        json: options.json,
        empty: options.all ? 'There are no requests.' : 'No request is pending.',
        columns: [
          { header: 'ID', value: (request) => request.id, align: 'right' },
          { header: 'DEVICE', value: (request) => request.deviceId },
          { header: 'PACKAGE', value: (request) => request.package },
          { header: 'ASKED', value: (request) => formatTime(request.requestedAt) },
          { header: 'STATUS', value: (request) => request.status },
          { header: 'REASON', value: (request) => request.reason },
        ],
      });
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
    .description('Put the package of a request on the user tier')
    .argument('<id>', 'the number of the request', parseInteger(1))
    .addOption(
      new Option('--scope <scope>', 'for the asking device, its group or the fleet')
        .choices(SCOPE_KINDS)
        .default('device' as const),
    )
    .option('--expires <when>', 'a duration from now, or a time', parseExpiry)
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

import type { Schemas } from '#client';
import { TEMPORARY_REASONS } from '#rules';
import { type CommandUnknownOpts, Option } from '@commander-js/extra-typings';
import {
  clientCommand,
  connect,
  examples,
  formatDuration,
  formatRelative,
  formatTime,
  makeListing,
  note,
  parseDuration,
  UsageError,
  type Column,
} from '../common/index.js';

const COLUMNS: Column<Schemas['TemporaryEntry']>[] = [
  { header: 'PACKAGE', value: (entry) => entry.package },
  { header: 'REASON', value: (entry) => entry.reason },
  { header: 'GRANTED', value: (entry) => formatTime(entry.grantedAt) },
  { header: 'ENDS', value: (entry) => formatRelative(entry.expiresAt) },
];

export function addTemporaryCommands(whitelist: CommandUnknownOpts): void {
  const temporary = whitelist
    .command('temp')
    .description('Exempt an app on one device for seconds or minutes')
    .addHelpText('after', examples('whitelist temp add kiosk-17 com.example.mail --for 2m'));

  clientCommand(temporary, 'add <device> <package>')
    .description('Grant a temporary entry; give --for or --reason')
    .option('--for <duration>', 'how long it lasts, up to the longest that the device allows', parseDuration)
    .addOption(
      new Option('--reason <reason>', 'make it last as long as Android would for this reason').choices(
        TEMPORARY_REASONS,
      ),
    )
    .addHelpText('after', examples('whitelist temp add kiosk-17 com.example.mail --reason sms'))
    .action(async (id, name, options) => {
      if (options.for === undefined && !options.reason) throw new UsageError('Give --for or --reason.');
      const body = { package: name, durationMs: options.for, reason: options.reason };
      const entry = await connect(options).post('/v1/devices/{id}/temp-whitelist', { path: { id }, body });
      const capped = entry.durationMs < (options.for ?? 0) ? " (the device's cap)" : '';
      const length = `${formatDuration(entry.durationMs, Infinity)}${capped}`;
      note(`Granted ${name} ${length} on ${id}. \`dozefleet desired\` shows whether the device has applied it.`);
    });

  const list = clientCommand(temporary, 'list <device>')
    .description("List a device's temporary entries")
    .addHelpText('after', examples('whitelist temp list kiosk-17'));
  makeListing(list, {
    read: (client, _, id) => client.items('/v1/devices/{id}/temp-whitelist', { path: { id } }),
    columns: COLUMNS,
    empty: (_, id) => `${id} has no temporary entries.`,
  });

  clientCommand(temporary, 'remove <device> <package>')
    .description('End a temporary entry early')
    .addHelpText('after', examples('whitelist temp remove kiosk-17 com.example.mail'))
    .action(async (id, name, options) => {
      await connect(options).delete('/v1/devices/{id}/temp-whitelist/{package}', { path: { id, package: name } });
      note(`Ended the temporary entry of ${name} on ${id}.`);
    });
}

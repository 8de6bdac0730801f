import { WANTED_TIERS } from '#rules';
import { z } from 'zod';
import { printable, scopeKind, timeOutput } from '../common/index.js';
import { deviceWords, pendingCommand } from '../commands/schemas.js';
import { plainSettings, scheduleEntry } from '../policy/schemas.js';
import { temporaryEntry } from '../whitelist/temporary.js';

export const MAX_APPLY_REPORT_ITEMS = 4000;

export const desired = z
  .object({
    whitelist: z
      .array(
        z.object({
          package: z.string(),
          tier: z.enum(WANTED_TIERS),
          scope: scopeKind,
          expiresAt: timeOutput.nullable(),
        }),
      )
      .describe('The entries that hold for the device, with all scopes merged.'),
    temporary: z.array(temporaryEntry).describe('The temporary entries that are running.'),
    ...plainSettings.shape,
    schedule: z
      .array(scheduleEntry)
      .optional()
      .describe(
        'Present if a policy has a schedule. `constants`, `deepEnabled` and `lightEnabled` are then what it ' +
          'gives at this moment. To switch without asking again, lay the entries that are in force over ' +
          '`otherwise`, in order.',
      ),
    otherwise: plainSettings.optional().describe('With a schedule: the settings outside its hours.'),
    zones: z
      .record(z.string(), z.array(z.object({ from: timeOutput, offsetMinutes: z.int() })))
      .optional()
      .describe("With a schedule: each time zone's offsets from UTC, for at least two years ahead."),
    commands: z
      .array(pendingCommand)
      .describe('The pending commands, in the order to run them. Only the oldest 64 are given at a time.'),
  })
  .meta({ id: 'Desired', description: 'What a device should apply. `constants` may name keys that its level lacks.' });
export type Desired = z.output<typeof desired>;

export const applyReportItem = z
  .object({
    kind: z.enum(['whitelist', 'temporary', 'constant', 'flag']),
    key: printable(223).describe('The package, the constant, `deepEnabled` or `lightEnabled`.'),
    status: z.enum(['applied', 'refused', 'waiting']).describe('`waiting` means that the app is not installed yet.'),
    detail: deviceWords.nullish().describe('What the device printed, or its reason.'),
  })
  .meta({ id: 'ApplyReportItem', description: 'How it went when a device applied one item of its desired state.' });
export type ApplyReportItem = z.output<typeof applyReportItem>;

export const applyReportInput = z.strictObject({ items: z.array(applyReportItem).max(MAX_APPLY_REPORT_ITEMS) });

export const applyReport = z
  .object({ items: z.array(applyReportItem), reportedAt: timeOutput.nullable() })
  .meta({ id: 'ApplyReport', description: 'What an agent or a bridge says that it could and could not apply.' });
export type ApplyReport = z.output<typeof applyReport>;

import { WANTED_TIERS } from '#rules';
import { z } from 'zod';
import { printable, timeOutput } from '../common/index.js';
import { deviceWords, pendingCommand } from '../commands/schemas.js';
import { plainSettings, scheduleEntry } from '../policy/schemas.js';
import { scopeKind } from '../common/scopes.js';
import { temporaryEntry } from '../whitelist/temporary.js';

export const MAX_APPLY_REPORT_ITEMS = 4000;

export const desired = z
  .object({
    whitelist: z.array(
      z.object({ package: z.string(), tier: z.enum(WANTED_TIERS), scope: scopeKind, expiresAt: timeOutput.nullable() }),
    ),
    temporary: z.array(temporaryEntry),
    ...plainSettings.shape,
    schedule: z
      .array(scheduleEntry)
      .optional()
      .describe(
        'With a schedule, the three fields above are what it gives at present. To switch without asking again, lay the ' +
          'entries that are in force over `otherwise`, in order.',
      ),
    otherwise: plainSettings.optional().describe('With a schedule: the settings outside its hours.'),
    zones: z
      .record(z.string(), z.array(z.object({ from: timeOutput, offsetMinutes: z.int() })))
      .optional()
      .describe("With a schedule: each zone's offsets from UTC, for two years ahead at least."),
    commands: z.array(pendingCommand).describe('Oldest first, which is the order to run them in.'),
  })
  .meta({ id: 'Desired', description: 'What a device should apply. `constants` may name keys that its level lacks.' });
export type Desired = z.output<typeof desired>;

export const applyReportItem = z
  .object({
    kind: z.enum(['whitelist', 'temporary', 'constant', 'flag']),
    key: printable(223).describe('The package, the constant, `deepEnabled` or `lightEnabled`.'),
    status: z.enum(['applied', 'refused', 'waiting']).describe('`waiting`: the app is not installed.'),
    detail: deviceWords.nullish().describe("The device's words."),
  })
  .meta({ id: 'ApplyReportItem' });
export type ApplyReportItem = z.output<typeof applyReportItem>;

export const applyReportInput = z.strictObject({ items: z.array(applyReportItem).max(MAX_APPLY_REPORT_ITEMS) });

export const applyReport = z
  .object({ items: z.array(applyReportItem), reportedAt: timeOutput.nullable() })
  .meta({ id: 'ApplyReport' });
export type ApplyReport = z.output<typeof applyReport>;

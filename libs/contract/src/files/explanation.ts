import { z } from 'zod';
import { whatIfFigures } from '../analytics/figures.js';
import { timeOutput } from '../common/index.js';
import { deepState, lightState } from '../devices/schemas.js';
import { appAnswer } from './apps.js';
import { diagnosisFields, idleTotals, modeSpan } from './diagnosis.js';

export const FILE_KINDS = [
  'bugreport',
  'batterystats',
  'batterystats-checkin',
  'logcat',
  'dumpsys-deviceidle',
  'whitelist',
  'constants',
  'config-xml',
  'app-dumps',
] as const;
export const fileKind = z
  .enum(FILE_KINDS)
  .meta({ id: 'FileKind', description: 'What a file was recognised as, by its content.' });
export type FileKind = z.output<typeof fileKind>;

const packages = z.array(z.string()).nullable();
const constants = z.record(z.string(), z.union([z.number(), z.boolean()]));

const readingFields = {
  kind: fileKind,
  assumed: z
    .object({
      api: z.int().nullable(),
      year: z.int().nullable(),
      zone: z.string().nullable(),
      at: timeOutput.nullable(),
    })
    .describe(
      'The values that had to be assumed, since neither the file nor the request gave them. Each is null ' +
        'unless it was assumed.',
    ),
  from: timeOutput.nullable().describe('The first instant on record.'),
  to: timeOutput.nullable().describe('The last instant on record.'),
  partial: z.boolean().describe('True when the file is cut off. The answer then covers what came before the cut.'),
  skippedLines: z.int().describe('How many lines were not understood.'),
  warnings: z.array(z.string()),
};

export const explanation = z
  .object({
    ...readingFields,
    api: z.int().nullable().describe('The level that was given or that the file shows.'),
    model: z.string().nullable(),
    manufacturer: z.string().nullable(),
    recorded: idleTotals
      .extend({ deepIdleMs: z.number().nullable(), lightIdleMs: z.number().nullable() })
      .nullable()
      .describe('What the device recorded. A log without Doze lines has no entries, and its times are null.'),
    predicted: idleTotals.nullable().describe('What the model makes of the same inputs.'),
    ...diagnosisFields,
    state: z
      .object({ deep: deepState.nullable(), light: lightState.nullable() })
      .nullable()
      .describe('The state when the dump was taken.'),
    nextWindowInMs: z
      .number()
      .nullable()
      .describe('For a dump taken in idle, how long after it the device is to open its next maintenance window.'),
    constants: constants.nullable().describe('The constants that the file shows. Durations are milliseconds.'),
    whitelist: z
      .object({ system: packages, exceptIdle: packages, user: packages, removedFromSystem: packages })
      .nullable()
      .describe('The lists that the file shows.'),
    app: appAnswer.nullable().describe('What holds back the `app` that the request named.'),
    heldApps: z.array(appAnswer).describe('Without `app`, the ten apps that are held back most.'),
    whatIf: z
      .object({
        constants,
        current: whatIfFigures,
        proposed: whatIfFigures,
        predicted: idleTotals,
        timeline: z.array(modeSpan),
      })
      .nullable()
      .describe('The prediction under the `constants` of the request.'),
  })
  .meta({ id: 'Explanation', description: 'What a device file says. What it does not say is null.' });
export type Explanation = z.output<typeof explanation>;

export const importReceipt = z
  .object({
    ...readingFields,
    deviceId: z.string(),
    api: z.int().nullable(),
    accepted: z.int().describe('How many events were taken, including any that the device already had.'),
    rejected: z.int().describe('How many events were refused.'),
    signedOff: z.boolean().describe('Whether the mode turns `unknown` where the file ends.'),
  })
  .meta({ id: 'ImportReceipt', description: 'What an import made of a file.' });
export type ImportReceipt = z.output<typeof importReceipt>;

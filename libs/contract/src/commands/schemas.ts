import { COMMAND_MODES, COMMAND_NAMES } from '#doze';
import { DAY_MS, HOUR_MS } from '#rules';
import { z } from 'zod';
import { timeInput, timeOutput } from '../common/index.js';
import { commandFields } from '../events/telemetry.js';

export const DEFAULT_COMMAND_LIFE_MS = HOUR_MS;
export const MAX_COMMAND_LIFE_MS = 7 * DAY_MS;
export const MAX_DEVICE_WORDS = 2000;

/** What a device printed. It may span lines; what could steer a terminal or upset the database is replaced. */
export const deviceWords = z
  .string()
  .max(MAX_DEVICE_WORDS)
  .overwrite((text) => text.replace(/\r\n?/g, '\n').replace(/(?![\n\t])[\p{Cc}\p{Cs}]/gu, '\uFFFD'));

export const commandInput = z
  .strictObject({
    ...commandFields,
    expiresInMs: z
      .int()
      .min(1)
      .max(MAX_COMMAND_LIFE_MS)
      .optional()
      .describe('How long the command waits for the device. By default it waits until an hour after the next window.'),
  })
  .refine(({ name, mode }) => mode !== 'all' || (name !== 'step' && name !== 'force-idle'), {
    path: ['mode'],
    error: 'must be deep or light for this command',
  });

export const pendingCommand = z
  .object({
    id: z.string(),
    name: z.enum(COMMAND_NAMES),
    mode: z.enum(COMMAND_MODES),
    issuedAt: timeOutput,
    expiresAt: timeOutput,
  })
  .meta({ id: 'PendingCommand', description: 'A `dumpsys deviceidle` command that a device is asked to run.' });
export type PendingCommand = z.output<typeof pendingCommand>;

export const commandWarnings = z
  .array(z.string())
  .describe('They say so if the command may expire before a device can fetch it.');

export const commandOutcome = z.enum(['done', 'refused']);

export const acknowledgementFields = {
  outcome: commandOutcome.default('done').describe('Whether the device ran the command.'),
  output: deviceWords.nullish().describe('What the device printed.'),
  ranAt: timeInput.optional().describe('When the device ran it. The default is now.'),
};

export const deviceCommand = z
  .object({
    ...pendingCommand.shape,
    status: z.enum(['pending', 'expired', ...commandOutcome.options]),
    ranAt: timeOutput.nullable().describe('When the device ran or refused it. Null until it is acknowledged.'),
    output: z.string().nullable().describe('What the device printed.'),
  })
  .meta({ id: 'DeviceCommand', description: 'A command to one device, with what became of it.' });
export type DeviceCommand = z.output<typeof deviceCommand>;

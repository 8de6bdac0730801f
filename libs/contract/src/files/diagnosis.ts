import { z } from 'zod';
import { timeOutput } from '../common/index.js';
import { mode } from '../devices/schemas.js';

export const FINDING_CODES = [
  'doze-disabled',
  'no-motion-sensor',
  'always-charging',
  'screen-never-off-long-enough',
  'woken-by-motion',
  'held-by-alarm-clock',
  'forced-idle',
  'compressed-timers',
  'constants-ignored',
  'whitelist-out-of-step',
  'deep-idle-overdue',
  'light-idle-skipped',
  'no-doze-at-all',
  'too-little-data',
  'switched-off',
  'kept-awake-by-screen',
  'model-disagrees',
  'force-refused',
  'clock-wrong',
  'shared-id',
  'silent',
  'overdue',
  'events-rejected',
] as const;

export const finding = z
  .object({
    code: z.enum(FINDING_CODES),
    severity: z.enum(['problem', 'notice']).describe('A `problem` needs action; a `notice` may be meant.'),
    title: z.string().meta({ example: 'Always on the charger' }),
    evidence: z.string(),
    remedy: z.string(),
  })
  .meta({ id: 'Finding', description: 'A reason why a device does or does not doze.' });
export type Finding = z.output<typeof finding>;

export const modeSpan = z
  .object({ from: timeOutput, to: timeOutput, mode })
  .meta({ id: 'ModeSpan', description: 'A stretch of time in one mode.' });
export type ModeSpan = z.output<typeof modeSpan>;

export const learnedTiming = z
  .object({
    key: z.string().meta({ example: 'idle_to' }),
    expectedMs: z.number().describe('The value that the device should have.'),
    learnedMs: z.number().describe('The value that its reports show.'),
    samples: z.int().describe('How many waits or sleeps show it.'),
  })
  .meta({
    id: 'LearnedTiming',
    description: "A constant for which a device's reports show another value than it should have.",
  });
export type LearnedTiming = z.output<typeof learnedTiming>;

export const idleTotals = z
  .object({ deepIdleEntries: z.int(), deepIdleMs: z.number(), lightIdleEntries: z.int(), lightIdleMs: z.number() })
  .meta({
    id: 'IdleTotals',
    description: 'How often a device entered each kind of idle, and how long it stayed there in all.',
  });
export type IdleTotals = z.output<typeof idleTotals>;

/** What a file and a live device have in common: the record beside the model, and why they are as they are. */
export const diagnosisFields = {
  agreement: z
    .number()
    .nullable()
    .describe(
      'How well the model matches the device, from 0 to 1. The model is given the inputs alone, and this is ' +
        'the share of the time with the screen off and the charger out in which it has the mode that the device ' +
        'recorded. Null without such time or without a record.',
    ),
  comparedMs: z.number().nullable().describe('The time that `agreement` was measured over.'),
  timelines: z.object({
    recorded: z.array(modeSpan).nullable().describe('What the device itself reported.'),
    predicted: z.array(modeSpan).nullable().describe('What the model makes of the inputs alone.'),
  }),
  learned: z.array(learnedTiming).describe('Timings that differ from the constants it should have.'),
  findings: z.array(finding),
};

export const diagnosis = z
  .object({
    from: timeOutput.nullable().describe('The start of the time examined; null for a device without events.'),
    to: timeOutput.nullable().describe('The end of the time examined.'),
    ...diagnosisFields,
  })
  .meta({ id: 'Diagnosis', description: 'Why a device does or does not doze.' });
export type Diagnosis = z.output<typeof diagnosis>;

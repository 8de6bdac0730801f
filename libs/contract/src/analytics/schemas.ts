import { DEEP_STATES, LIGHT_STATES, MODES } from '#doze';
import { DOUBT_CODES } from '#rules';
import { z } from 'zod';
import { timeOutput } from '../common/index.js';
import { CONTACTS, PRESENCES } from '../devices/schemas.js';
import { finding } from '../files/diagnosis.js';
import { modeTimes, numbersBy, percentiles } from './figures.js';

export const fleetSummary = z
  .object({
    at: timeOutput.describe('Every transition up to this time is counted. It is now, unless the controllers lag.'),
    devices: z.int(),
    modes: numbersBy(MODES),
    silentByMode: numbersBy(MODES).describe(
      'For each mode, how many of its devices are silent, so that the mode is a guess.',
    ),
    inDoubtByMode: numbersBy(MODES).describe(
      'For each mode, how many of its devices are in doubt, for silence or for any other reason.',
    ),
    deep: numbersBy(DEEP_STATES),
    light: numbersBy(LIGHT_STATES),
    presence: numbersBy(PRESENCES),
    contact: numbersBy(CONTACTS),
    doubts: numbersBy(['any', ...DOUBT_CODES]).describe(
      'How many devices have each doubt. One device may have several, and `any` counts it once.',
    ),
    reachable: z
      .array(z.object({ withinMs: z.int(), until: timeOutput, devices: z.int() }))
      .describe(
        'How many devices can be reached within 5, 15 and 60 minutes. A device counts if its `reachableAt` is ' +
          'no later than `until`, which is that far ahead, rounded up to ten seconds.',
      ),
  })
  .meta({ id: 'FleetSummary', description: 'How many devices are in each state now.' });
export type FleetSummary = z.output<typeof fleetSummary>;

/** The period that an answer covers. */
export const coveredPeriod = {
  from: timeOutput.describe('The start of what was counted.'),
  to: timeOutput.describe('The end of what was counted, which is never in the future.'),
};

const seriesFields = {
  key: z.string().nullable().describe("The devices' value of `by`, or null for those that have none."),
  start: timeOutput.describe(
    'The start of the hour or day, even if the period covers only a part of it. Without `interval`, it is ' +
      'the start of the period.',
  ),
  devices: z.int().describe('How many devices have this key.'),
};
export type SeriesFields = z.output<z.ZodObject<typeof seriesFields>>;

export const residency = z
  .object({ ...seriesFields, ms: modeTimes })
  .meta({ id: 'Residency', description: 'The time that some devices spent in each mode.' });
export type Residency = z.output<typeof residency>;

export const timeToIdle = z
  .object({ ...seriesFields, light: percentiles, deep: percentiles })
  .meta({ id: 'TimeToIdle', description: 'How long some devices took to reach light idle, and deep idle.' });
export type TimeToIdle = z.output<typeof timeToIdle>;

export const idleEndings = z
  .object({
    ...seriesFields,
    reasons: z
      .array(z.object({ reason: z.string(), light: z.int(), deep: z.int() }))
      .describe('How often each reason ended light and deep idle, commonest first.'),
  })
  .meta({ id: 'IdleEndings', description: 'What ended the idle of some devices.' });
export type IdleEndings = z.output<typeof idleEndings>;

export const windowCounts = z
  .object({
    ...seriesFields,
    light: z.int(),
    deep: z.int(),
    runningMs: z.number().describe('The time in which the mode was neither `off` nor `unknown`, summed over devices.'),
    perDay: z
      .number()
      .nullable()
      .describe('How many windows a device had in 24 hours of running. Null if no device ran.'),
  })
  .meta({
    id: 'WindowCounts',
    description: 'How many maintenance windows some devices had, in light and in deep idle.',
  });
export type WindowCounts = z.output<typeof windowCounts>;

export const sleeplessDevice = z
  .object({
    id: z.string(),
    group: z.string().nullable(),
    model: z.string().nullable(),
    api: z.int(),
    ms: modeTimes,
    finding: finding.nullable().describe('The likeliest cause. Null when none stands out.'),
  })
  .meta({ id: 'SleeplessDevice', description: 'A device that ran in the period, and was never in deep idle.' });
export type SleeplessDevice = z.output<typeof sleeplessDevice>;

export const packageExposure = z
  .object({
    package: z.string(),
    devices: z.int().describe('On how many devices it was exempt at some time in the period.'),
    lightMs: z.number().describe('The time in light idle during which it was exempt, summed over devices.'),
    deepMs: z.number().describe('The same for deep idle.'),
  })
  .meta({ id: 'PackageExposure', description: 'How widely and for how long one package was exempt.' });
export type PackageExposure = z.output<typeof packageExposure>;

export const quietHours = z
  .object({
    ...coveredPeriod,
    tz: z.string(),
    hours: z.array(
      z.object({
        hour: z.int(),
        knownMs: z.number().describe('The time in this hour of the day for which there is data.'),
        deepMs: z.number().describe('How much of that was deep idle and its windows.'),
        share: z.number().nullable(),
      }),
    ),
    quiet: z
      .array(z.object({ start: z.string().meta({ example: '23:00' }), end: z.string(), hours: z.int() }))
      .nullable()
      .describe(
        'The runs of quiet hours, longest first. An hour needs two hours of data to count, and this is null ' +
          'until one has that much.',
      ),
  })
  .meta({ id: 'QuietHours', description: 'How much of each hour of the day a device spends in deep idle.' });
export type QuietHours = z.output<typeof quietHours>;

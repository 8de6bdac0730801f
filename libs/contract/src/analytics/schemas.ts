import { DEEP_STATES, LIGHT_STATES, MODES } from '#doze';
import { DOUBT_CODES } from '#rules';
import { z } from 'zod';
import { timeOutput } from '../common/index.js';
import { CONTACTS, PRESENCES } from '../devices/schemas.js';
import { finding } from '../files/diagnosis.js';
import { modeTimes, numbersBy, percentiles } from './figures.js';

export const fleetSummary = z
  .object({
    at: timeOutput.meta({ description: 'Every transition up to this time is counted. Now, unless alarms lag.' }),
    devices: z.int(),
    modes: numbersBy(MODES),
    silentByMode: numbersBy(MODES).meta({
      description: 'How many of those are silent, so that their mode is a guess.',
    }),
    inDoubtByMode: numbersBy(MODES).meta({ description: 'How many of those are in doubt, for silence or otherwise.' }),
    deep: numbersBy(DEEP_STATES),
    light: numbersBy(LIGHT_STATES),
    presence: numbersBy(PRESENCES),
    contact: numbersBy(CONTACTS),
    doubts: numbersBy(['any', ...DOUBT_CODES]).meta({
      description: '`any` counts the devices in doubt. One of them may have several doubts.',
    }),
    reachable: z.array(z.object({ withinMs: z.int(), until: timeOutput, devices: z.int() })).meta({
      description:
        'For 5, 15 and 60 minutes: the devices whose `reachableAt` is no later than `until`, which is ' +
        'that far ahead, rounded up to ten seconds.',
    }),
  })
  .meta({ id: 'FleetSummary' });
export type FleetSummary = z.output<typeof fleetSummary>;

/** The period that an answer covers. */
export const coveredPeriod = {
  from: timeOutput,
  to: timeOutput.meta({ description: 'The end of what was counted, which is never in the future.' }),
};

const seriesFields = {
  key: z.string().nullable().meta({ description: 'The value of `by`; null for the devices that have none.' }),
  start: timeOutput.meta({ description: 'The start of the hour or day; without `interval`, of the period.' }),
  devices: z.int().meta({ description: 'How many devices have this key.' }),
};
export type SeriesFields = z.output<z.ZodObject<typeof seriesFields>>;

export const residency = z.object({ ...seriesFields, ms: modeTimes }).meta({ id: 'Residency' });
export type Residency = z.output<typeof residency>;

export const timeToIdle = z
  .object({ ...seriesFields, light: percentiles, deep: percentiles })
  .meta({ id: 'TimeToIdle' });
export type TimeToIdle = z.output<typeof timeToIdle>;

export const idleEndings = z
  .object({
    ...seriesFields,
    reasons: z
      .array(z.object({ reason: z.string(), light: z.int(), deep: z.int() }))
      .meta({ description: 'How often each reason ended light and deep idle, commonest first.' }),
  })
  .meta({ id: 'IdleEndings' });
export type IdleEndings = z.output<typeof idleEndings>;

export const windowCounts = z
  .object({
    ...seriesFields,
    light: z.int(),
    deep: z.int(),
    runningMs: z.number().meta({ description: 'Time that was neither `off` nor `unknown`, summed over devices.' }),
    perDay: z.number().nullable().meta({ description: 'Windows in 24 hours of `runningMs`; null without any.' }),
  })
  .meta({ id: 'WindowCounts' });
export type WindowCounts = z.output<typeof windowCounts>;

export const sleeplessDevice = z
  .object({
    id: z.string(),
    group: z.string().nullable(),
    model: z.string().nullable(),
    api: z.int(),
    ms: modeTimes,
    finding: finding.nullable().meta({ description: 'The likeliest cause. Null when none stands out.' }),
  })
  .meta({ id: 'SleeplessDevice' });
export type SleeplessDevice = z.output<typeof sleeplessDevice>;

export const packageExposure = z
  .object({
    package: z.string(),
    devices: z.int().meta({ description: 'The devices on which it was exempt at some time in the period.' }),
    lightMs: z.number().meta({ description: 'Light idle during which it was exempt, summed over devices.' }),
    deepMs: z.number(),
  })
  .meta({ id: 'PackageExposure' });
export type PackageExposure = z.output<typeof packageExposure>;

export const quietHours = z
  .object({
    ...coveredPeriod,
    tz: z.string(),
    hours: z.array(
      z.object({
        hour: z.int(),
        knownMs: z.number().meta({ description: 'Time with data in this hour of the day.' }),
        deepMs: z.number().meta({ description: 'Of that, deep idle and its windows.' }),
        share: z.number().nullable(),
      }),
    ),
    quiet: z
      .array(z.object({ start: z.string().meta({ example: '23:00' }), end: z.string(), hours: z.int() }))
      .nullable()
      .meta({ description: 'Runs of hours at or above `threshold`, longest first. Null with too little data.' }),
  })
  .meta({ id: 'QuietHours' });
export type QuietHours = z.output<typeof quietHours>;

import { MODES } from '#doze';
import { z } from 'zod';

export function numbersBy<const Key extends string>(keys: readonly Key[]) {
  return z.object(Object.fromEntries(keys.map((key) => [key, z.number()])) as Record<Key, z.ZodNumber>);
}

export const modeTimes = numbersBy(MODES).meta({ id: 'ModeTimes', description: 'Milliseconds, summed over devices.' });
export type ModeTimes = z.output<typeof modeTimes>;

const percentile = z.number().nullable();
export const percentiles = z
  .object({
    count: z.int(),
    minMs: percentile,
    p50Ms: percentile,
    p90Ms: percentile,
    p99Ms: percentile,
    maxMs: percentile,
  })
  .meta({
    id: 'Percentiles',
    description: 'Percentiles go by nearest rank, so each is a value that occurred. They are null when `count` is 0.',
  });

const perDay = z.number().nullable().describe('The same for one device in 24 hours of running. Null if no device ran.');

export const whatIfFigures = z
  .object({
    ms: modeTimes,
    timeToDeep: percentiles.describe('The time from the screen being off and the charger out to deep idle.'),
    wakeUps: z.int().describe('How often idle was left, for a window or for good.'),
    wakeUpsPerDay: perDay,
    windows: z.int().describe('How many of those wake-ups were maintenance windows.'),
    windowsPerDay: perDay,
    longestUnreachableMs: z
      .number()
      .describe('The longest unbroken idle of any one device, whole even if the period cuts it.'),
  })
  .meta({ id: 'WhatIfFigures', description: 'What the replayed devices did under one set of settings.' });
export type WhatIfFigures = z.output<typeof whatIfFigures>;

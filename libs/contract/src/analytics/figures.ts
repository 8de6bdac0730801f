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
  .meta({ id: 'Percentiles', description: 'By nearest rank, so each is a value that occurred. Null without any.' });

const perDay = z.number().nullable().describe('For one device in 24 hours of running; null without any.');

export const whatIfFigures = z
  .object({
    ms: modeTimes,
    timeToDeep: percentiles,
    wakeUps: z.int().describe('How often idle was left, for a window or for good.'),
    wakeUpsPerDay: perDay,
    windows: z.int(),
    windowsPerDay: perDay,
    longestUnreachableMs: z.number().describe('The longest unbroken idle of any one device.'),
  })
  .meta({ id: 'WhatIfFigures' });
export type WhatIfFigures = z.output<typeof whatIfFigures>;

import { duration, parseVariables, type Settings } from '#platform/settings';
import { z } from 'zod';

const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;

const period = z
  .union([z.literal('forever').transform(() => Infinity), duration], {
    error: 'must be a duration such as 90d, or forever',
  })
  .refine((periodMs) => periodMs >= 1000, 'must be at least 1s');

const variables = z.object({
  DOZEFLEET_KEEP_EVENTS: period.default(30 * DAY_MS),
  DOZEFLEET_KEEP_TRANSITIONS: period.default(90 * DAY_MS),
  DOZEFLEET_KEEP_DELIVERIES: period.default(7 * DAY_MS),
  DOZEFLEET_KEEP_CHANGES: period.default(15 * MINUTE_MS),
  DOZEFLEET_KEEP_AUDIT: period.default(Infinity),
});

/** How long each kind of row is kept after it arrived. Infinity is for ever. */
export interface Retention {
  eventsMs: number;
  transitionsMs: number;
  deliveriesMs: number;
  changesMs: number;
  auditMs: number;
}

export function readRetention({ environment }: Settings): Retention {
  const values = parseVariables(variables, environment);
  return {
    eventsMs: values.DOZEFLEET_KEEP_EVENTS,
    transitionsMs: values.DOZEFLEET_KEEP_TRANSITIONS,
    deliveriesMs: values.DOZEFLEET_KEEP_DELIVERIES,
    changesMs: values.DOZEFLEET_KEEP_CHANGES,
    auditMs: values.DOZEFLEET_KEEP_AUDIT,
  };
}

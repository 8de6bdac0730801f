import { HOUR_MS } from '#rules';
import { z } from 'zod';
import { deviceId, MAX_PAGE_SIZE, pageQuery, printable, timeInput } from '../common/index.js';
import { deviceFilter } from '../devices/filter.js';

const MAX_LAG_MS = HOUR_MS;

function isTimeZone(name: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone: name }));
  } catch {
    return false;
  }
}

export const zoneQuery = {
  tz: printable(64)
    .refine(isTimeZone, 'must be an IANA time zone, such as Europe/Oslo')
    .default('UTC')
    .meta({ description: 'The time zone of hours and days.', example: 'Europe/Oslo' }),
};

const { group, model, api, label } = deviceFilter;

/** Devices are chosen, and grouped, by what they are now. A device must match every filter given. */
export const fleetFilterQuery = {
  device: deviceId.optional().describe('Only this device.'),
  group,
  model,
  api,
  label,
};

export const periodQuery = {
  from: timeInput.optional().describe('Inclusive. By default 24 hours before `to`.'),
  to: timeInput.optional().describe('Exclusive. By default, and at the latest, now.'),
};

export const formatQuery = {
  format: z.enum(['json', 'csv']).default('json').describe('CSV holds every page.'),
};

export const analyticsQuery = z.object({
  ...periodQuery,
  ...fleetFilterQuery,
  ...formatQuery,
  ...pageQuery,
  limit: z.coerce.number().int().min(1).max(MAX_PAGE_SIZE).default(MAX_PAGE_SIZE),
  maxLagMs: z.coerce
    .number()
    .int()
    .min(0)
    .max(MAX_LAG_MS)
    .default(0)
    .describe(
      'What happened or arrived in the last so many milliseconds may be left out. Give 60000 or more for a ' +
        'dashboard: on a busy service, that spares it the wait for the rollups.',
    ),
});
export type AnalyticsQuery = z.output<typeof analyticsQuery>;

export const seriesQuery = analyticsQuery.extend({
  by: printable(200)
    .regex(/^(?:fleet|device|group|model|api|label:.+)$/, 'must be fleet, device, group, model, api or label:NAME')
    .default('fleet')
    .describe('`fleet`, `device`, `group`, `model`, `api` or `label:NAME`.'),
  interval: z.enum(['hour', 'day']).optional().describe('Without it there is one item a key.'),
  ...zoneQuery,
});
export type SeriesQuery = z.output<typeof seriesQuery>;

export const EXPOSURE_SOURCES = ['all', 'entries', 'reports'] as const;

export const exposureQuery = analyticsQuery.extend({
  source: z
    .enum(EXPOSURE_SOURCES)
    .default('all')
    .describe("`entries` counts only what admins put on the whitelist, and `reports` only the devices' own lists."),
});
export type ExposureQuery = z.output<typeof exposureQuery>;

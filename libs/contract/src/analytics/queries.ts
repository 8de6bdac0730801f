import { HOUR_MS } from '#rules';
import { z } from 'zod';
import { deviceId, formatQuery, MAX_PAGE_SIZE, pageQuery, printable, timeInput } from '../common/index.js';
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
    .meta({ description: 'The IANA time zone in which hours and days are counted.', example: 'Europe/Oslo' }),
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
  from: timeInput.optional().describe('The start of the period. The default is 24 hours before `to`.'),
  to: timeInput
    .optional()
    .describe('The end of the period, which is not part of it. By default, and at the latest, it is now.'),
};

export const analyticsQuery = z.object({
  ...periodQuery,
  ...fleetFilterQuery,
  ...formatQuery,
  ...pageQuery,
  limit: z.coerce.number().int().min(1).max(MAX_PAGE_SIZE).default(MAX_PAGE_SIZE).describe('The most items on a page.'),
  maxLagMs: z.coerce
    .number()
    .int()
    .min(0)
    .max(MAX_LAG_MS)
    .default(0)
    .describe(
      'How far behind the answer may be. With 0, the query first counts in all that has been committed, which ' +
        'on a busy service can take longer than the query itself. Give 60000 or more for a dashboard.',
    ),
});
export type AnalyticsQuery = z.output<typeof analyticsQuery>;

export const seriesQuery = analyticsQuery.extend({
  by: printable(200)
    .regex(/^(?:fleet|device|group|model|api|label:.+)$/, 'must be fleet, device, group, model, api or label:NAME')
    .default('fleet')
    .describe(
      'What to split the figures by: `fleet`, `device`, `group`, `model`, `api` or `label:NAME`. Devices are ' +
        'grouped by what they are now, so one that moves takes its history along.',
    ),
  interval: z
    .enum(['hour', 'day'])
    .optional()
    .describe(
      'Gives an item for each key and each hour or day, of which the period may have 10,000. Without it there ' +
        'is one item for each key.',
    ),
  ...zoneQuery,
});
export type SeriesQuery = z.output<typeof seriesQuery>;

export const EXPOSURE_SOURCES = ['all', 'entries', 'reports'] as const;

export const exposureQuery = analyticsQuery.extend({
  source: z
    .enum(EXPOSURE_SOURCES)
    .default('all')
    .describe(
      "`entries` counts only what admins put on the whitelist, `reports` only the devices' own lists, and " +
        '`all` both.',
    ),
});
export type ExposureQuery = z.output<typeof exposureQuery>;

import { z } from 'zod';
import { deviceParams, flag, pageOf, pageQuery, READERS, route, timeInput } from '../common/index.js';
import { deviceFilter } from '../devices/filter.js';
import {
  exposureQuery,
  fleetFilterQuery,
  formatQuery,
  periodQuery,
  analyticsQuery,
  seriesQuery,
  zoneQuery,
} from './queries.js';
import {
  coveredPeriod,
  fleetSummary,
  idleEndings,
  packageExposure,
  quietHours,
  residency,
  sleeplessDevice,
  timeToIdle,
  windowCounts,
} from './schemas.js';

const analyticsRoute = {
  method: 'get',
  tag: 'Analytics',
  roles: READERS,
  territory: 'narrowed',
  produces: ['text/csv'],
} as const;

function periodPageOf<Item extends z.ZodType>(item: Item) {
  return pageOf(item).extend(coveredPeriod);
}

export const getSummary = route({
  ...analyticsRoute,
  path: '/v1/analytics/summary',
  summary: 'Count devices by mode, state and presence',
  query: z.object({ ...fleetFilterQuery, ...deviceFilter, ...formatQuery }),
  response: fleetSummary,
});

export const getResidency = route({
  ...analyticsRoute,
  path: '/v1/analytics/residency',
  summary: 'Read the time in each mode',
  description:
    'In order of key, then of time. Time without data is `unknown`, so an item adds up to its length times its ' +
    'devices. For the whole fleet and whole minutes, the cost does not grow with the fleet.',
  query: seriesQuery,
  response: periodPageOf(residency),
});

export const getTimeToIdle = route({
  ...analyticsRoute,
  path: '/v1/analytics/time-to-idle',
  summary: 'Read how long devices took to reach idle',
  description:
    'From the screen being off and the charger out to the first light idle, and to the first deep idle. Each counts ' +
    'at the time when idle was reached.',
  query: seriesQuery,
  response: periodPageOf(timeToIdle),
});

export const getIdleEndings = route({
  ...analyticsRoute,
  path: '/v1/analytics/idle-endings',
  summary: 'Read what ended idle',
  description: 'Neither a maintenance window nor the step from light to deep idle is an ending.',
  query: seriesQuery,
  response: periodPageOf(idleEndings),
});

export const getWindowCounts = route({
  ...analyticsRoute,
  path: '/v1/analytics/windows',
  summary: 'Count maintenance windows',
  query: seriesQuery,
  response: periodPageOf(windowCounts),
});

export const listSleeplessDevices = route({
  ...analyticsRoute,
  path: '/v1/analytics/never-deep',
  summary: 'List devices that never reached deep idle',
  description: 'Those that ran at some time in the period and were never in deep idle, in the order of their ids.',
  query: analyticsQuery.extend({
    limit: pageQuery.limit,
    findings: flag.default(true).describe('False leaves `finding` null, which spares reading the logs.'),
  }),
  large: true,
  response: periodPageOf(sleeplessDevice).extend({ total: z.int() }),
});

export const getWhitelistExposure = route({
  ...analyticsRoute,
  path: '/v1/analytics/whitelist-exposure',
  summary: 'Read how widely and for how long packages were exempt',
  description:
    'By the `user` entries in force at each moment, and the system and user lists that each device had last ' +
    'reported. A `none` entry takes a package off the user list, and `removed-from-system` off the system list. ' +
    'The most idle time comes first.',
  query: exposureQuery,
  large: true,
  response: periodPageOf(packageExposure),
});

export const getQuietHours = route({
  ...analyticsRoute,
  path: '/v1/devices/{id}/quiet-hours',
  summary: "Read a device's usual quiet hours",
  description: 'The hours of the day that it mostly spends in deep idle.',
  roles: [...READERS, 'device'],
  territory: 'path',
  params: deviceParams,
  query: z.object({
    ...periodQuery,
    from: timeInput.optional().describe('Inclusive. By default 28 days before `to`.'),
    ...zoneQuery,
    threshold: z.coerce.number().gt(0).max(1).default(0.7).describe('The share that makes an hour quiet.'),
    ...formatQuery,
  }),
  response: quietHours,
});

import { z } from 'zod';
import { deviceParams, flag, formatQuery, pageOf, pageQuery, READERS, route, timeInput } from '../common/index.js';
import { deviceFilter } from '../devices/filter.js';
import { exposureQuery, fleetFilterQuery, periodQuery, analyticsQuery, seriesQuery, zoneQuery } from './queries.js';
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
  description: 'It counts the devices that match every filter given, as they are now.',
  query: z.object({ ...fleetFilterQuery, ...deviceFilter, ...formatQuery }),
  response: fleetSummary,
});

export const getResidency = route({
  ...analyticsRoute,
  path: '/v1/analytics/residency',
  summary: 'Read the time in each mode',
  description:
    "The items are in order of key, and then of time. Time without data is `unknown`, so an item's times " +
    'add up to its length times its devices. A query for the whole fleet over whole minutes is quick for a ' +
    'fleet of any size.',
  query: seriesQuery,
  large: true,
  response: periodPageOf(residency),
});

export const getTimeToIdle = route({
  ...analyticsRoute,
  path: '/v1/analytics/time-to-idle',
  summary: 'Read how long devices took to reach idle',
  description:
    'The time runs from when the screen is off and the charger is out to the first light idle, and to the ' +
    'first deep idle. Each belongs to the hour or day in which that idle was reached. A period with too many ' +
    'different times to hold in memory gets 400, with the remedy.',
  query: seriesQuery,
  large: true,
  response: periodPageOf(timeToIdle),
});

export const getIdleEndings = route({
  ...analyticsRoute,
  path: '/v1/analytics/idle-endings',
  summary: 'Read what ended idle',
  description:
    'Idle ends when the device wakes or powers off, when its mode turns `unknown`, or when deep idle gives ' +
    'way to light. Neither a maintenance window nor the step from light to deep idle is an ending.',
  query: seriesQuery,
  large: true,
  response: periodPageOf(idleEndings),
});

export const getWindowCounts = route({
  ...analyticsRoute,
  path: '/v1/analytics/windows',
  summary: 'Count maintenance windows',
  description: 'It counts the windows that opened in light idle and in deep idle.',
  query: seriesQuery,
  large: true,
  response: periodPageOf(windowCounts),
});

export const listSleeplessDevices = route({
  ...analyticsRoute,
  path: '/v1/analytics/never-deep',
  summary: 'List devices that never reached deep idle',
  description:
    'These are the devices that ran at some time in the period and were never in deep idle, in the order of ' +
    'their ids.',
  query: analyticsQuery.extend({
    limit: pageQuery.limit,
    findings: flag
      .default(true)
      .describe('With false, `finding` is null, and the answer is quicker since no events are replayed.'),
  }),
  large: true,
  response: periodPageOf(sleeplessDevice).extend({
    total: z.int().describe('How many such devices there are, on all pages.'),
  }),
});

export const getWhitelistExposure = route({
  ...analyticsRoute,
  path: '/v1/analytics/whitelist-exposure',
  summary: 'Read how widely and for how long packages were exempt',
  description:
    'A package is exempt while it has a `user` entry, or is on the system or user list that the device last ' +
    'reported. A `none` entry takes it off the user list, and `removed-from-system` off the system list. ' +
    'Temporary entries and `except-idle` are not counted, and idle time leaves out the windows. The package ' +
    'with the most idle time comes first. A period with too many packages or changes to hold in memory gets ' +
    '400, with the remedy.',
  query: exposureQuery,
  large: true,
  response: periodPageOf(packageExposure),
});

export const getQuietHours = route({
  ...analyticsRoute,
  path: '/v1/devices/{id}/quiet-hours',
  summary: "Read a device's usual quiet hours",
  description: 'These are the hours of the day that the device mostly spends in deep idle.',
  roles: [...READERS, 'device'],
  territory: 'path',
  params: deviceParams,
  query: z.object({
    ...periodQuery,
    from: timeInput.optional().describe('The start of the period. The default is 28 days before `to`.'),
    ...zoneQuery,
    threshold: z.coerce
      .number()
      .gt(0)
      .max(1)
      .default(0.7)
      .describe('An hour is quiet if deep idle and its windows fill at least this share of it.'),
    ...formatQuery,
  }),
  response: quietHours,
});

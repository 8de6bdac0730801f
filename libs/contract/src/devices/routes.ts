import { z } from 'zod';
import { deviceParams, order, pageOf, pageQuery, periodFilter, READERS, route, timeInput } from '../common/index.js';
import { device, forecast, rejection, timelineRow } from './schemas.js';

export const getDevice = route({
  method: 'get',
  path: '/v1/devices/{id}',
  tag: 'Devices',
  summary: "Read a device's state",
  roles: [...READERS, 'bridge', 'device'],
  territory: 'path',
  params: deviceParams,
  response: device,
});

export const listRejections = route({
  method: 'get',
  path: '/v1/rejections',
  tag: 'Devices',
  summary: 'List the devices that have had events rejected',
  description:
    'The latest first. A rejected event creates no device, so an id may have none. Of such ids the latest 1,000 are kept.',
  roles: READERS,
  territory: 'narrowed',
  query: z.object({
    from: timeInput.optional().meta({ description: 'Only those with a rejection at or after this time.' }),
    ...pageQuery,
  }),
  response: pageOf(
    z
      .object({
        deviceId: z.string(),
        registered: z.boolean().meta({ description: 'Whether there is a device with this id.' }),
        ...rejection.shape,
      })
      .meta({ id: 'DeviceRejection' }),
  ),
});

export const getTimeline = route({
  method: 'get',
  path: '/v1/devices/{id}/timeline',
  tag: 'Devices',
  summary: "Read a device's timeline",
  description: 'Its transitions, oldest first. `from` is inclusive and `to` exclusive.',
  roles: [...READERS, 'device'],
  territory: 'path',
  params: deviceParams,
  query: z.object({
    ...periodFilter,
    order,
    ...pageQuery,
  }),
  response: pageOf(timelineRow),
});

export const getForecast = route({
  method: 'get',
  path: '/v1/devices/{id}/forecast',
  tag: 'Devices',
  summary: 'Read what a device will do if left alone',
  description: 'The transitions that its timers will cause, at their nominal times.',
  roles: [...READERS, 'device'],
  territory: 'path',
  params: deviceParams,
  query: z.object({
    hours: z.coerce.number().positive().max(72).default(12).meta({ description: 'How far ahead to look.' }),
    limit: pageQuery.limit,
  }),
  response: forecast,
});

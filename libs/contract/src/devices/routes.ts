import { z } from 'zod';
import { deviceParams, order, pageOf, pageQuery, periodFilter, READERS, route, timeInput } from '../common/index.js';
import { device, forecast, rejection, timelineRow } from './schemas.js';

export const getDevice = route({
  method: 'get',
  path: '/v1/devices/{id}',
  tag: 'Devices',
  summary: "Read a device's state",
  description:
    'The state is that of this moment. If there is no such device because all its events were rejected, the ' +
    '404 says why in `lastRejection`.',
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
    'The latest rejection comes first. A rejected event creates no device, so an id may be listed that no ' +
    'device has. Only the latest 1,000 such ids are kept.',
  roles: READERS,
  territory: 'narrowed',
  query: z.object({
    from: timeInput.optional().describe('Only those with a rejection at or after this time.'),
    ...pageQuery,
  }),
  response: pageOf(
    z
      .object({
        deviceId: z.string(),
        registered: z.boolean().describe('Whether there is a device with this id.'),
        ...rejection.shape,
      })
      .meta({ id: 'DeviceRejection', description: 'An id that has had events rejected, with the latest reason.' }),
  ),
});

export const getTimeline = route({
  method: 'get',
  path: '/v1/devices/{id}/timeline',
  tag: 'Devices',
  summary: "Read a device's timeline",
  description: 'Each item is a transition, which is one change of state. A late event can change the past ones.',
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
    hours: z.coerce.number().positive().max(72).default(12).describe('How far ahead to look.'),
    limit: pageQuery.limit,
  }),
  response: forecast,
});

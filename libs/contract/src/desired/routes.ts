import { z } from 'zod';
import { deviceParams, READERS, route } from '../common/index.js';
import { applyReport, applyReportInput, desired } from './schemas.js';

export const getDesired = route({
  method: 'get',
  path: '/v1/devices/{id}/desired',
  tag: 'Desired state',
  summary: 'Read what a device should apply',
  description: 'The ETag changes exactly when the answer does, expiries included.',
  roles: [...READERS, 'bridge', 'device'],
  territory: 'path',
  params: deviceParams,
  headers: z.object({
    'if-none-match': z.string().max(1000).optional().describe('The ETag of the answer that the caller has.'),
  }),
  response: desired,
  otherStatuses: { 304: 'Nothing has changed since `If-None-Match`.' },
});

export const putApplyReport = route({
  method: 'put',
  path: '/v1/devices/{id}/apply-report',
  tag: 'Desired state',
  summary: 'Report how each item of `desired` went',
  description:
    "It replaces the device's earlier apply report, and explains why the device is out of step. An entry " +
    'counts as applied only once a `whitelist` event lists it.',
  roles: ['admin', 'bridge', 'device'],
  territory: 'path',
  params: deviceParams,
  body: applyReportInput,
});

export const getApplyReport = route({
  method: 'get',
  path: '/v1/devices/{id}/apply-report',
  tag: 'Desired state',
  summary: "Read a device's latest report on `desired`",
  description: 'Until the device has sent one, `items` is empty and `reportedAt` is null.',
  roles: [...READERS, 'device'],
  territory: 'path',
  params: deviceParams,
  large: true,
  response: applyReport,
});

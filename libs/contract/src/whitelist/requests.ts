import { z } from 'zod';
import {
  ADMINS,
  deviceId,
  deviceParams,
  groupName,
  packageName,
  pageOf,
  pageQuery,
  READERS,
  remark,
  route,
  scopeKind,
  serialParam,
  timeInput,
  timeOutput,
} from '../common/index.js';

export const MAX_OPEN_REQUESTS_PER_DEVICE = 50;

const status = z.enum(['pending', 'approved', 'refused']);
const requestParams = z.object({ requestId: serialParam.describe('The `id` of the request.') });

export const exemptionRequest = z
  .object({
    id: z.int(),
    deviceId: z.string(),
    group: z.string().nullable().describe("The device's group."),
    package: z.string(),
    reason: z.string().nullable(),
    status,
    requestedAt: timeOutput,
    decidedAt: timeOutput.nullable(),
    scope: scopeKind.nullable().describe('The scope that it was approved for.'),
    note: z.string().nullable().describe("The admin's answer."),
  })
  .meta({ id: 'ExemptionRequest', description: "An app's request to be put on the whitelist." });
export type ExemptionRequest = z.output<typeof exemptionRequest>;

export const requestExemption = route({
  method: 'post',
  path: '/v1/devices/{id}/exemption-requests',
  tag: 'Exemption requests',
  summary: 'Ask for an exemption',
  description:
    'Asking again while a request is pending gives that request. A device may have ' +
    `${MAX_OPEN_REQUESTS_PER_DEVICE} pending.`,
  roles: ['admin', 'device'],
  territory: 'path',
  params: deviceParams,
  body: z.strictObject({ package: packageName, reason: remark.nullish() }),
  status: 201,
  response: exemptionRequest,
  otherStatuses: { 409: 'The device has as many requests pending as it may.' },
});

export const listExemptionRequests = route({
  method: 'get',
  path: '/v1/exemption-requests',
  tag: 'Exemption requests',
  summary: 'List exemption requests',
  description: 'Newest first.',
  roles: READERS,
  territory: 'narrowed',
  query: z.object({
    status: status.optional().describe('Only the requests with this status.'),
    group: groupName.optional().describe("Only the requests of this group's devices."),
    deviceId: deviceId.optional().describe("Only this device's requests."),
    package: packageName.optional().describe('Only the requests for this package.'),
    ...pageQuery,
  }),
  response: pageOf(exemptionRequest),
});

export const listDeviceExemptionRequests = route({
  method: 'get',
  path: '/v1/devices/{id}/exemption-requests',
  tag: 'Exemption requests',
  summary: "List a device's exemption requests",
  description: 'Newest first.',
  roles: [...READERS, 'device'],
  territory: 'path',
  params: deviceParams,
  query: z.object({ status: status.optional().describe('Only the requests with this status.'), ...pageQuery }),
  response: pageOf(exemptionRequest),
});

export const approveExemption = route({
  method: 'post',
  path: '/v1/exemption-requests/{requestId}/approve',
  tag: 'Exemption requests',
  summary: 'Approve a request',
  description:
    "Puts the package on the user tier of the asking device, of that device's group, or of the fleet. " +
    'Other pending requests for the package within that scope are approved with it.',
  roles: ADMINS,
  territory: 'narrowed',
  params: requestParams,
  body: z
    .strictObject({
      scope: scopeKind.default('device'),
      expiresAt: timeInput.nullish().describe('When the entry ends. By default it never does.'),
      note: remark.nullish(),
    })
    .prefault({}),
  response: exemptionRequest,
  otherStatuses: { 409: 'The request has been decided already.' },
});

export const refuseExemption = route({
  method: 'post',
  path: '/v1/exemption-requests/{requestId}/refuse',
  tag: 'Exemption requests',
  summary: 'Refuse a request',
  roles: ADMINS,
  territory: 'narrowed',
  params: requestParams,
  body: z.strictObject({ note: remark.nullish() }).prefault({}),
  response: exemptionRequest,
  otherStatuses: { 409: 'The request has been decided already.' },
});

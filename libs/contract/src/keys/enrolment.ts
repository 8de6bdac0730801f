import { z } from 'zod';
import { ADMINS, deviceId, deviceParams, groupParams, printable, route, timeInput } from '../common/index.js';
import { newKey } from './keys.js';

const MIN_TOKEN_LENGTH = 32;

export const createEnrolmentSecret = route({
  method: 'post',
  path: '/v1/groups/{name}/enrolment-secret',
  tag: 'Keys',
  summary: "Create a group's enrolment secret",
  description:
    "With it, each device can fetch a key of its own. It replaces the group's earlier secret, and the keys " +
    'that were fetched with that stay valid.',
  roles: ADMINS,
  territory: 'path',
  params: groupParams,
  body: z
    .strictObject({
      maxDevices: z.int().min(1).max(1e9).nullish().describe('How many enrolments it is good for.'),
      expiresAt: timeInput.nullish().describe('When it stops working. By default it never does.'),
    })
    .prefault({}),
  status: 201,
  response: newKey,
});

export const revokeEnrolmentSecret = route({
  method: 'delete',
  path: '/v1/groups/{name}/enrolment-secret',
  tag: 'Keys',
  summary: "Revoke a group's enrolment secret",
  description: 'The keys that were fetched with it stay valid.',
  roles: ADMINS,
  territory: 'path',
  params: groupParams,
});

export const enrol = route({
  method: 'post',
  path: '/v1/enrol',
  tag: 'Keys',
  summary: 'Get a new device its key',
  description:
    "The bearer key is a group's enrolment secret, and one that has expired or been revoked gets 401. The " +
    'device is created if need be, and joins that group, unless an admin has put it in another and lets it ' +
    'enrol.',
  roles: ['enrolment'],
  territory: 'narrowed',
  body: z.strictObject({
    deviceId,
    token: printable(256)
      .min(MIN_TOKEN_LENGTH, `must be at least ${MIN_TOKEN_LENGTH} random characters`)
      .optional()
      .describe(
        'Random text that the device saves before it asks. With the same token it gets the same key again, and ' +
          "that does not count against the secret's `maxDevices`.",
      ),
  }),
  status: 201,
  response: z.object({
    ...newKey.shape,
    now: z.int().describe("The server's time, in epoch milliseconds."),
  }),
  otherStatuses: {
    403: 'The secret has enrolled as many devices as it may.',
    409: 'The device has had a key, is in another group, or has a history and no group.',
  },
});

export const allowEnrolment = route({
  method: 'put',
  path: '/v1/devices/{id}/enrolment',
  tag: 'Keys',
  summary: 'Let a device enrol again',
  description:
    "This revokes the device's keys. It may then enrol once, with any group's secret, and keeps its " +
    'history, its rules and its group.',
  roles: ADMINS,
  territory: 'path',
  params: deviceParams,
});

export const withdrawEnrolment = route({
  method: 'delete',
  path: '/v1/devices/{id}/enrolment',
  tag: 'Keys',
  summary: "Take back a device's permission to enrol again",
  description: 'The keys that were revoked stay revoked.',
  roles: ADMINS,
  territory: 'path',
  params: deviceParams,
});

import { z } from 'zod';
import { ADMINS, deviceId, flag, pageOf, pageQuery, printable, ROLES, route, timeOutput } from '../common/index.js';
import { territory, territoryFields } from './territory.js';

const role = z.enum(ROLES).meta({
  id: 'Role',
  description:
    'An `admin` may do everything, and a `viewer` may read. `ingest` sends events and files. A `bridge` ' +
    'also reads the desired state and answers for it. A `device` acts for one device only. An `enrolment` ' +
    'secret gets a new device its key.',
});

export const keyInfo = z
  .object({
    id: z.string(),
    name: z.string(),
    role,
    deviceId: z.string().nullable().describe('The device of a key with the role `device`.'),
    group: z.string().nullable().describe('The group of an enrolment secret.'),
    groups: z.array(z.string()).nullable().describe('The groups that it is limited to.'),
    labels: z.record(z.string(), z.string()).nullable().describe('The labels that it is limited to.'),
    createdAt: timeOutput,
    revokedAt: timeOutput.nullable(),
    expiresAt: timeOutput.nullable().describe('When an enrolment secret stops working.'),
    maxDevices: z.int().nullable().describe('How many enrolments a secret is good for.'),
    enrolled: z.int().nullable().describe('How many enrolments a secret has made. Null for other keys.'),
  })
  .meta({ id: 'Key', description: 'A key, without its secret.' });
export type KeyInfo = z.output<typeof keyInfo>;

export const newKey = z
  .object({ ...keyInfo.shape, key: z.string().describe('The secret. It is shown this once.') })
  .meta({ id: 'NewKey', description: 'A key that has just been made, with its secret.' });
export type NewKey = z.output<typeof newKey>;

export const createKey = route({
  method: 'post',
  path: '/v1/keys',
  tag: 'Keys',
  summary: 'Create a key',
  description: 'A limited admin can create keys only within their own territory.',
  roles: ADMINS,
  territory: 'narrowed',
  body: z
    .strictObject({
      name: printable(128).min(1, 'must not be empty'),
      role: z.enum(['admin', 'viewer', 'ingest', 'bridge', 'device']),
      deviceId: deviceId.nullish().describe('For the role `device`. The device is created if need be.'),
      ...territoryFields,
    })
    .refine((key) => key.role === 'admin' || key.role === 'viewer' || !(key.groups ?? key.labels), {
      path: ['role'],
      error: 'must be admin or viewer for a key with groups or labels',
    })
    .refine((key) => (key.role === 'device') === Boolean(key.deviceId), {
      path: ['deviceId'],
      error: 'is needed for the role device, and only then',
    }),
  status: 201,
  response: newKey,
});

export const listKeys = route({
  method: 'get',
  path: '/v1/keys',
  tag: 'Keys',
  summary: 'List keys',
  description: 'Newest first, without their secrets. The admin key of the settings is not among them.',
  roles: ADMINS,
  territory: 'narrowed',
  query: z.object({
    role: role.optional().describe('Only the keys with this role.'),
    deviceId: deviceId.optional().describe("Only this device's keys."),
    revoked: flag.default(false).describe('Include revoked keys.'),
    ...pageQuery,
  }),
  response: pageOf(keyInfo),
});

export const revokeKey = route({
  method: 'delete',
  path: '/v1/keys/{keyId}',
  tag: 'Keys',
  summary: 'Revoke a key',
  description: 'Every service refuses it within 10 seconds.',
  roles: ADMINS,
  territory: 'narrowed',
  params: z.object({ keyId: z.uuid().describe('The `id` of the key.') }),
});

export const getCaller = route({
  method: 'get',
  path: '/v1/me',
  tag: 'Keys',
  summary: 'Ask whose key this is',
  roles: ROLES,
  territory: 'open',
  response: z.object({
    id: z.string().nullable().describe("The key's id, or the person's. Null for the admin key of the settings."),
    name: z.string(),
    role,
    deviceId: z.string().nullable(),
    sessionId: z.string().optional().describe('Set for a person who has signed in.'),
    territory: territory.optional(),
  }),
});

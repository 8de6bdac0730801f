import { z } from 'zod';
import {
  acceptingAnswer,
  ADMINS,
  deviceId,
  deviceParams,
  groupName,
  groupParams,
  labels,
  pageOf,
  pageQuery,
  READERS,
  remark,
  route,
  timeOutput,
} from '../common/index.js';
import { deviceFilter } from '../devices/filter.js';
import { device } from '../devices/schemas.js';

export const MAX_DEVICES_PER_MOVE = 1000;

export const group = z
  .object({
    name: z.string(),
    description: z.string().nullable(),
    devices: z.int().describe('How many devices it has.'),
    enrolment: z.boolean().describe('Whether it has an enrolment secret.'),
    createdAt: timeOutput,
  })
  .meta({ id: 'Group', description: 'Devices that share a whitelist and a policy. A device is in at most one group.' });
export type Group = z.output<typeof group>;

export const listGroups = route({
  method: 'get',
  path: '/v1/groups',
  tag: 'Groups',
  summary: 'List groups',
  description: 'They are in the order of their names.',
  roles: READERS,
  territory: 'narrowed',
  query: z.object(pageQuery),
  response: pageOf(group),
});

export const getGroup = route({
  method: 'get',
  path: '/v1/groups/{name}',
  tag: 'Groups',
  summary: 'Read a group',
  roles: READERS,
  territory: 'narrowed',
  params: groupParams,
  response: group,
});

export const putGroup = route({
  method: 'put',
  path: '/v1/groups/{name}',
  tag: 'Groups',
  summary: 'Create or describe a group',
  description: 'A `description` that is left out stays as it is, and null removes it.',
  roles: ADMINS,
  territory: 'path',
  params: groupParams,
  body: acceptingAnswer(z.strictObject({ description: remark.nullish() }), group).prefault({}),
  response: group,
});

export const deleteGroup = route({
  method: 'delete',
  path: '/v1/groups/{name}',
  tag: 'Groups',
  summary: 'Delete a group',
  description:
    "Its whitelist, policy and enrolment secret end. Its devices stay, in no group, under the fleet's rules.",
  roles: ADMINS,
  territory: 'closed',
  params: groupParams,
});

export const putDevice = route({
  method: 'put',
  path: '/v1/devices/{id}',
  tag: 'Devices',
  summary: "Set a device's group and labels",
  description:
    'The device and the group are created if need be. A field that is left out stays as it is. A `group` of ' +
    'null takes the device out of its group, and `labels` replaces all its labels.',
  roles: ADMINS,
  territory: 'narrowed',
  params: deviceParams,
  body: acceptingAnswer(z.strictObject({ group: groupName.nullish(), labels: labels.optional() }), device).prefault({}),
  response: device,
});

export const addGroupDevices = route({
  method: 'post',
  path: '/v1/groups/{name}/devices',
  tag: 'Groups',
  summary: 'Move many devices into a group',
  description:
    'All are moved, or none. The group and the devices are created if need be. `labels`, if given, replaces ' +
    'all labels of each device.',
  roles: ADMINS,
  territory: 'narrowed',
  params: groupParams,
  body: z.strictObject({ ids: z.array(deviceId).min(1).max(MAX_DEVICES_PER_MOVE), labels: labels.optional() }),
  response: group,
});

export const deleteDevice = route({
  method: 'delete',
  path: '/v1/devices/{id}',
  tag: 'Devices',
  summary: 'Delete a device',
  description:
    'Its events, timeline, whitelist, policy and keys go with it. The audit log keeps what was done to it, ' +
    'but not its labels or what it printed.',
  roles: ADMINS,
  territory: 'path',
  params: deviceParams,
});

export const countDevices = route({
  method: 'get',
  path: '/v1/device-count',
  tag: 'Groups',
  summary: 'Count the devices of the fleet, or those that match',
  description: 'A device must match every filter given.',
  roles: READERS,
  territory: 'narrowed',
  query: z.object(deviceFilter),
  response: z.object({ devices: z.int() }),
});

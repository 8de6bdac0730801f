import { z } from 'zod';
import {
  acceptingAnswer,
  ADMINS,
  apiLevelParam,
  atEachScope,
  deviceParams,
  ifMatchHeader,
  pageOf,
  pageQuery,
  READERS,
  remark,
  route,
  serialParam,
  timeInput,
  timeOutput,
} from '../common/index.js';
import { effectiveConstant, policy, policyCheck, policyInput, policyRevision, preset } from './schemas.js';

const STALE = { 412: 'The policy has changed since `If-Match` was read.' };

export const [getFleetPolicy, getGroupPolicy, getDevicePolicy] = atEachScope(
  {
    method: 'get',
    path: '/policy',
    tag: 'Policy',
    summary: 'Read the policy of {scope}',
    description: 'A scope without one has an empty policy. The ETag is the revision in quotes, `"0"` for none.',
    roles: READERS,
    deviceRoles: ['device'],
    territory: 'narrowed',
    response: policy,
  },
  {},
);

export const [putFleetPolicy, putGroupPolicy, putDevicePolicy] = atEachScope(
  {
    method: 'put',
    path: '/policy',
    tag: 'Policy',
    summary: 'Replace the policy of {scope}',
    description:
      'It replaces the whole policy, and applies from now on. A group or a device is created if need be. ' +
      'Saving an unchanged policy makes no revision. A policy gets 400, with a list of `errors`, for an ' +
      'unknown key, an unreadable or negative value, a duration over ten years, a sleep of no length, a ' +
      'growth factor under 1, or a cap below the value that it caps.',
    roles: ADMINS,
    territory: 'path',
    headers: ifMatchHeader,
    body: acceptingAnswer(policyInput.extend({ note: remark.nullish() }), policy),
    response: policy,
    otherStatuses: STALE,
  },
  {},
);

export const [deleteFleetPolicy, deleteGroupPolicy, deleteDevicePolicy] = atEachScope(
  {
    method: 'delete',
    path: '/policy',
    tag: 'Policy',
    summary: 'Drop the policy of {scope}',
    description: 'This makes a new revision, which is empty.',
    roles: ADMINS,
    territory: 'path',
    headers: ifMatchHeader,
    otherStatuses: STALE,
  },
  {},
);

export const [checkFleetPolicy, checkGroupPolicy, checkDevicePolicy] = atEachScope(
  {
    method: 'post',
    path: '/policy/check',
    tag: 'Policy',
    summary: 'Preview a policy for {scope}',
    description: 'It changes nothing, and answers 200 even for a policy that would be refused.',
    roles: READERS,
    territory: 'narrowed',
    query: z.object({
      api: apiLevelParam.optional().describe("The level to preview. The default is the device's, or 34."),
      at: timeInput.optional().describe('When the screen goes off, for a schedule. The default is now.'),
    }),
    body: policyInput,
    response: policyCheck,
  },
  {},
);

export const [listFleetRevisions, listGroupRevisions, listDeviceRevisions] = atEachScope(
  {
    method: 'get',
    path: '/policy/revisions',
    tag: 'Policy',
    summary: 'List the policy revisions of {scope}',
    description: 'Newest first.',
    roles: READERS,
    territory: 'narrowed',
    query: z.object(pageQuery),
    response: pageOf(policyRevision),
  },
  {},
);

export const restoreRevision = route({
  method: 'post',
  path: '/v1/policy/revisions/{revision}/restore',
  tag: 'Policy',
  summary: 'Restore a revision of any scope',
  description: 'It makes a new revision with the same content, which applies from now on.',
  roles: ADMINS,
  territory: 'narrowed',
  params: z.object({
    revision: serialParam.describe(
      'The number of the revision. Revisions are numbered across all scopes, so it also tells the scope.',
    ),
  }),
  headers: ifMatchHeader,
  response: policy,
  otherStatuses: STALE,
});

export const listPresets = route({
  method: 'get',
  path: '/v1/policy/presets',
  tag: 'Policy',
  summary: 'List the presets',
  roles: READERS,
  territory: 'open',
  response: pageOf(preset),
});

const effectiveFlag = z.object({
  value: z.boolean(),
  source: effectiveConstant.shape.source,
  confirmed: effectiveConstant.shape.confirmed,
  wanted: z.boolean().nullable().describe('What policy asks for, or null if it leaves the flag alone.'),
});

export const getDeviceConstants = route({
  method: 'get',
  path: '/v1/devices/{id}/constants',
  tag: 'Policy',
  summary: 'Read the constants in force on a device',
  description: "The answer has every key of the device's level, and where its value comes from.",
  roles: [...READERS, 'device'],
  territory: 'path',
  params: deviceParams,
  response: z.object({
    api: z.int(),
    deepEnabled: effectiveFlag,
    lightEnabled: effectiveFlag,
    items: z.array(effectiveConstant),
    nextSwitchAt: timeOutput.optional().describe('When a schedule next changes what is wanted.'),
  }),
});

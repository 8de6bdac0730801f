import { z } from 'zod';
import {
  acceptingAnswer,
  ADMINS,
  atEachScope,
  deviceParams,
  packageName,
  pageOf,
  pageQuery,
  READERS,
  route,
  scopeKind,
} from '../common/index.js';
import {
  basis,
  entryFields,
  MAX_ENTRIES_PER_SCOPE,
  MAX_WHITELIST_CHANGES,
  reportedWhitelist,
  whitelistChange,
  whitelistEntry,
} from './schemas.js';

export const [getFleetWhitelist, getGroupWhitelist, getDeviceWhitelist] = atEachScope(
  {
    method: 'get',
    path: '/whitelist',
    tag: 'Whitelists',
    summary: 'List the whitelist of {scope}',
    description: 'The entries are in the order of their packages.',
    roles: READERS,
    deviceRoles: ['device'],
    territory: 'open',
    query: z.object({
      view: z
        .enum(['own', 'effective'])
        .optional()
        .describe(
          '`own`: the entries set at this scope, `none` included. `effective`: what holds once wider scopes are ' +
            'merged in. The default is `effective` for a device, otherwise `own`.',
        ),
      ...pageQuery,
    }),
    large: true,
    response: pageOf(whitelistEntry),
  },
  {},
);

export const [putFleetEntry, putGroupEntry, putDeviceEntry] = atEachScope(
  {
    method: 'put',
    path: '/whitelist/{package}',
    tag: 'Whitelists',
    summary: 'Put a package on the whitelist of {scope}',
    description: `A group or a device is created if need be. A scope holds at most ${MAX_ENTRIES_PER_SCOPE} entries.`,
    roles: ADMINS,
    territory: 'path',
    body: acceptingAnswer(
      z.strictObject({
        ...entryFields,
        package: packageName.optional().describe('If given, it must be that of the path.'),
        scope: scopeKind.optional().describe('If given, it must be that of the path.'),
      }),
      whitelistEntry,
    ).prefault({}),
    response: whitelistEntry,
  },
  { package: packageName },
);

export const [deleteFleetEntry, deleteGroupEntry, deleteDeviceEntry] = atEachScope(
  {
    method: 'delete',
    path: '/whitelist/{package}',
    tag: 'Whitelists',
    summary: 'Take a package off the whitelist of {scope}',
    description: 'An entry of a wider scope then applies again; to cancel that too, put one with the tier `none`.',
    roles: ADMINS,
    territory: 'path',
  },
  { package: packageName },
);

export const changeWhitelists = route({
  method: 'post',
  path: '/v1/whitelist-changes',
  tag: 'Whitelists',
  summary: 'Change many entries at once',
  description: 'The changes may be at any mix of scopes. All of them are made, or none.',
  roles: ADMINS,
  territory: 'narrowed',
  body: z.strictObject({ changes: z.array(whitelistChange).min(1).max(MAX_WHITELIST_CHANGES) }),
  response: z.object({ changed: z.int(), unchanged: z.int() }),
});

export const getReportedWhitelist = route({
  method: 'get',
  path: '/v1/devices/{id}/reported-whitelist',
  tag: 'Whitelists',
  summary: "Read a device's own lists",
  description:
    'They come from its `whitelist` and `packageRemoved` events. For each list the event with the latest ' +
    'time counts, in whatever order they arrived.',
  roles: [...READERS, 'device'],
  territory: 'path',
  params: deviceParams,
  response: reportedWhitelist,
});

export const lookUpPackage = route({
  method: 'get',
  path: '/v1/devices/{id}/whitelist/{package}',
  tag: 'Whitelists',
  summary: 'Ask whether an app is exempt on a device',
  description: 'Answers as `PowerManager.isIgnoringBatteryOptimizations` would: true on the system or the user tier.',
  roles: [...READERS, 'device'],
  territory: 'path',
  params: deviceParams.extend({ package: packageName }),
  response: z.object({
    package: z.string(),
    ignoringBatteryOptimizations: z.boolean(),
    basis,
    entry: whitelistEntry.nullable().describe('The effective entry, if one is wanted.'),
  }),
});

import { z } from 'zod';
import { deviceId, groupName, packageName, pageOf, pageQuery, READERS, route } from '../common/index.js';

const side = z.union([z.string(), z.number(), z.boolean()]);

export const difference = z
  .object({
    kind: z.enum(['whitelist', 'constant', 'flag']),
    key: z.string().describe('The package, the constant or the flag.'),
    wanted: side.describe('The value, or for a package its tier or `none`.'),
    reported: side.describe('The value, or for a package its strongest tier on the device or `none`.'),
    status: z
      .enum(['pending', 'refused', 'waiting', 'extra'])
      .describe(
        "`refused` and `waiting` come from the device's apply report, and `pending` means that it has given no " +
          "reason. An `extra` package is on the device's user tier, and is not wanted there.",
      ),
    detail: z.string().nullable().describe('The reason that the device gave.'),
  })
  .meta({ id: 'Difference', description: 'One thing in which a device differs from what is wanted.' });
export type Difference = z.output<typeof difference>;

export const outOfStep = z
  .object({ deviceId: z.string(), group: z.string().nullable(), differences: z.array(difference) })
  .meta({ id: 'OutOfStep', description: 'A device whose lists or settings differ from what is wanted.' });
export type OutOfStep = z.output<typeof outOfStep>;

export const listOutOfStep = route({
  method: 'get',
  path: '/v1/out-of-step',
  tag: 'Desired state',
  summary: 'List the devices that differ from what is wanted',
  description:
    'A device that has reported nothing cannot differ. One request looks at a bounded number of devices, ' +
    'so a page may be short, or empty, and still have a `next`.',
  roles: READERS,
  territory: 'narrowed',
  query: z.object({
    group: groupName.optional().describe('Only the devices of this group.'),
    deviceId: deviceId.optional().describe('Only this device.'),
    package: packageName.optional().describe('Only the differences in this package.'),
    ...pageQuery,
  }),
  large: true,
  response: pageOf(outOfStep).extend({
    devices: z.int().optional().describe('On the first page: how many devices the filter selects.'),
    unreported: z.int().optional().describe('On the first page: how many of those have never sent a list.'),
  }),
});

import { z } from 'zod';
import { ADMINS, deviceParams, groupParams, pageOf, pageQuery, READERS, route } from '../common/index.js';
import { device } from '../devices/schemas.js';
import { rollout } from '../policy/rollouts.js';
import { acknowledgementFields, commandInput, commandWarnings, deviceCommand, pendingCommand } from './schemas.js';

export const sendDeviceCommand = route({
  method: 'post',
  path: '/v1/devices/{id}/commands',
  tag: 'Commands',
  summary: 'Send a command to a device',
  description:
    "The command waits in the device's desired state until it is acknowledged or expires. If the device " +
    'reports its mode, or has an agent or a bridge, the model follows the command once it is acknowledged. ' +
    'Otherwise the model follows at once, the state is in doubt until the acknowledgement, and the command ' +
    'is taken back if it expires or is refused. The answer is the device, with the command.',
  roles: ADMINS,
  territory: 'path',
  params: deviceParams,
  body: commandInput,
  response: z.object({ ...device.shape, command: deviceCommand, warnings: commandWarnings }),
  otherStatuses: { 409: "The device's level lacks the command." },
});

export const sendGroupCommand = route({
  method: 'post',
  path: '/v1/groups/{name}/commands',
  tag: 'Commands',
  summary: 'Send a command to every device of a group',
  description:
    'It goes to the devices that the group has now, except those whose level lacks it. A large group is ' +
    'reached in the background, and `rollout` shows how far that has got.',
  roles: ADMINS,
  territory: 'path',
  params: groupParams,
  body: commandInput,
  status: 202,
  response: z.object({ command: pendingCommand, rollout, warnings: commandWarnings }),
});

export const listDeviceCommands = route({
  method: 'get',
  path: '/v1/devices/{id}/commands',
  tag: 'Commands',
  summary: "List a device's commands",
  description: 'Newest first.',
  roles: [...READERS, 'device'],
  territory: 'path',
  params: deviceParams,
  query: z.object(pageQuery),
  response: pageOf(deviceCommand),
});

export const acknowledgeCommand = route({
  method: 'post',
  path: '/v1/devices/{id}/commands/{commandId}/ack',
  tag: 'Commands',
  summary: 'Acknowledge a command',
  description:
    'This takes the command out of the desired state. The first acknowledgement counts, and a repeat ' +
    'changes nothing. One that comes after the command expired is still taken, since the device did run it.',
  roles: ['admin', 'bridge', 'device'],
  territory: 'path',
  params: deviceParams.extend({ commandId: z.uuid().describe('The `id` of the command.') }),
  body: z.strictObject(acknowledgementFields).prefault({}),
  response: deviceCommand,
});

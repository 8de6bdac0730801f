import {
  type DeviceCommand,
  MAX_CLOCK_LEAD_MS,
  type Page,
  type RequestOf,
  type ResponseOf,
  type sendDeviceCommand,
  type sendGroupCommand,
} from '#contract';
import { hasCommand } from '#doze';
import { type Caller, conflict, decodeCursor, invalid, notFound, toPage } from '#platform/http';
import { Settings } from '#platform/settings';
import { AlarmQueue } from '#queue/alarms';
import { deviceScope, groupScope } from '#rules';
import { type Edit, runEdit } from '#store/audit';
import { Database } from '#store/database';
import {
  type Acknowledgement,
  findCommand,
  findReceptions,
  issueCommand,
  latestWindowOf,
  listCommands,
  reachWithCommand,
  recordAcknowledgement,
  windowsOf,
} from '#store/commands';
import { startRollout } from '#store/policy';
import { editRules } from '#store/scopes';
import { lockDevices } from '#store/timelines';
import { deviceOf } from '#timeline';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { DevicesService } from '../devices/devices.service.js';
import type { PageQuery } from '../common/pages.js';
import { RolloutsService } from '../policy/rollouts.service.js';
import { requireLockedDevice, requireScopes } from '../scopes/scopes.js';
import { warningsForMany, warningsForOne } from './warnings.js';

type CommandInput = RequestOf<typeof sendDeviceCommand>['body'];

@Injectable()
export class CommandsService {
  constructor(
    private readonly database: Database,
    private readonly devices: DevicesService,
    private readonly rollouts: RolloutsService,
    private readonly alarms: AlarmQueue,
    private readonly settings: Settings,
  ) {}

  async sendToDevice(caller: Caller, id: string, input: CommandInput): Promise<ResponseOf<typeof sendDeviceCommand>> {
    const send = async (edit: Edit) => {
      const { key, deviceState } = await requireLockedDevice(edit, id);
      const { api, traits } = deviceOf(deviceState.checkpoint.setup);
      if (!hasCommand(traits, input)) {
        throw conflict(`API ${api} has no command ${[input.name, input.mode].join(' ').trim()}.`);
      }
      const moment = this.settings.moment();
      const windowAt = latestWindowOf(deviceState, (await findReceptions(edit, [key])).get(key), moment);
      const issued = await issueCommand(edit, deviceScope(id), input);
      const wakeUps = await reachWithCommand(edit, [id], issued, moment);
      return { command: await findCommand(edit, key, issued.id), windowAt, wakeUps };
    };
    // With the lock taken first, the command's time is after all that reached the device before it.
    const { command, windowAt, wakeUps } = await runEdit(this.database, caller, send, (sql) => lockDevices(sql, [id]));
    await this.alarms.arm(wakeUps);
    return {
      ...(await this.devices.get(id)),
      command,
      warnings: warningsForOne(Date.parse(command.expiresAt), windowAt),
    };
  }

  async sendToGroup(caller: Caller, name: string, input: CommandInput): Promise<ResponseOf<typeof sendGroupCommand>> {
    const scope = groupScope(name);
    const { command, rollout, late } = await editRules(this.database, caller, async (edit) => {
      await requireScopes(edit, scope);
      const issued = await issueCommand(edit, scope, input);
      const { stretches: _, ...command } = issued;
      const late = await windowsOf(edit, scope, Date.parse(command.expiresAt));
      return { command, late, rollout: await startRollout(edit, scope, { command: issued }) };
    });
    await this.rollouts.begin([rollout.id]);
    return { command, rollout: await this.rollouts.get(rollout.id), warnings: warningsForMany(late) };
  }

  async list(id: string, { limit, cursor }: PageQuery): Promise<Page<DeviceCommand>> {
    const page = { after: decodeCursor(cursor, z.uuid()), limit: limit + 1, now: Date.now() };
    const commands = await listCommands(this.database, (await this.devices.require(id)).key, page);
    return toPage(commands, limit, (command) => command.id);
  }

  async acknowledge(caller: Caller, id: string, commandId: string, ack: Acknowledgement): Promise<DeviceCommand> {
    if ((ack.ranAt ?? 0) > Date.now() + MAX_CLOCK_LEAD_MS)
      throw invalid("Invalid body: ranAt: lies ahead; check the device's clock");
    const result = await runEdit(this.database, caller, async (edit) =>
      recordAcknowledgement(
        edit,
        await requireLockedDevice(edit, id),
        commandId.toLowerCase(),
        ack,
        this.settings.silenceMs,
      ),
    );
    if (!result) throw notFound('command', commandId);
    await this.alarms.arm(result.wakeUps);
    return result.command;
  }
}

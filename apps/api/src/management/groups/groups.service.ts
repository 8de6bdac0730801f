import { type Device, type Group, groupName, type Page, type putDevice, type RequestOf } from '#contract';
import { type Caller, decodeCursor, invalid, notFound, toPage } from '#platform/http';
import { Settings } from '#platform/settings';
import { AlarmQueue } from '#queue/alarms';
import { FLEET, groupScope } from '#rules';
import { Database } from '#store/database';
import {
  countDevicesOf,
  createDevices,
  editPlacement,
  editRules,
  findGroups,
  findMissingScope,
  placeDevice,
  removeDevice,
  removeGroup,
  saveGroup,
} from '#store/management';
import { Injectable } from '@nestjs/common';
import { DevicesService } from '../../devices/devices.service.js';
import type { PageQuery } from '../lists.js';
import { RolloutsService } from '../policy/rollouts.service.js';
import { requireLockedDevice, requireScopes } from '../scopes.js';

@Injectable()
export class GroupsService {
  constructor(
    private readonly database: Database,
    private readonly devices: DevicesService,
    private readonly rollouts: RolloutsService,
    private readonly alarms: AlarmQueue,
    private readonly settings: Settings,
  ) {}

  async list({ limit, cursor }: PageQuery): Promise<Page<Group>> {
    const groups = await findGroups(this.database, { after: decodeCursor(cursor, groupName), limit: limit + 1 });
    return toPage(
      groups,
      limit,
      ({ name }) => name,
      (group) => group,
    );
  }

  async get(name: string): Promise<Group> {
    const [group] = await findGroups(this.database, { name });
    if (!group) throw notFound('group', name);
    return group;
  }

  async put(caller: Caller, name: string, description: string | null | undefined): Promise<Group> {
    await editRules(this.database, caller, (edit) => saveGroup(edit, name, description));
    return this.get(name);
  }

  async delete(caller: Caller, name: string): Promise<void> {
    const rolloutId = await editRules(this.database, caller, async (edit) => {
      await requireScopes(edit, groupScope(name));
      return removeGroup(edit, name);
    });
    await this.rollouts.begin([rolloutId]);
  }

  async countDevices(group: string | undefined): Promise<number> {
    return group === undefined ? countDevicesOf(this.database, FLEET) : (await this.get(group)).devices;
  }

  async putDevice(caller: Caller, id: string, placement: RequestOf<typeof putDevice>['body']): Promise<Device> {
    const { silenceMs } = this.settings;
    const { group } = placement;
    const wakeUps = await editPlacement(this.database, caller, async (edit) => {
      if (group && (await findMissingScope(edit, [groupScope(group)]))) {
        throw invalid(`There is no group ${JSON.stringify(group)}. Create it first.`);
      }
      await createDevices(edit, [id], silenceMs);
      return placeDevice(edit, await requireLockedDevice(edit, id), placement, silenceMs);
    });
    await this.alarms.arm(wakeUps);
    return this.devices.get(id);
  }

  async deleteDevice(caller: Caller, id: string): Promise<void> {
    if (!(await editRules(this.database, caller, (edit) => removeDevice(edit, id)))) throw notFound('device', id);
  }
}

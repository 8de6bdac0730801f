import {
  type commandDevices,
  type deleteDevices,
  MAX_BULK_DEVICES,
  type PlacementReceipt,
  type RequestOf,
  type ResponseOf,
  type Selection,
} from '#contract';
import { type Caller, conflict } from '#platform/http';
import { Settings } from '#platform/settings';
import { AlarmQueue } from '#queue/alarms';
import { Database } from '#store/database';
import { removeDevices } from '#store/groups';
import { Rearrangement, type Wish } from '#store/inventory';
import { editMany } from '#store/scopes';
import { Injectable } from '@nestjs/common';
import { DeviceListService } from '../devices/list.service.js';
import { BulkCommand } from './bulk-command.js';
import { inParts, type OnProgress } from './progress.js';

/** Acts on the devices that match a filter when the request arrives. */
@Injectable()
export class BulkService {
  constructor(
    private readonly database: Database,
    private readonly lists: DeviceListService,
    private readonly alarms: AlarmQueue,
    private readonly settings: Settings,
  ) {}

  async place(
    caller: Caller,
    selection: Selection,
    wish: Omit<Wish, 'id'>,
    onProgress: OnProgress,
  ): Promise<PlacementReceipt> {
    const { dryRun } = selection;
    const ids = await this.select(caller, selection);
    const done = await editMany(this.database, caller, dryRun ? 'none' : 'placement', async (edit) => {
      const terms = { dryRun, creates: false, silenceMs: this.settings.silenceMs };
      const rearrangement = new Rearrangement(edit, terms, (_, reason) => {
        throw conflict(`Nothing was changed, since ${reason}.`);
      });
      await inParts(ids, onProgress, (part) => rearrangement.take(part.map((id) => ({ ...wish, id }))));
      return rearrangement;
    });
    await this.alarms.arm(done.wakeUps);
    return done.receipt();
  }

  async command(
    caller: Caller,
    { command: input, ...selection }: RequestOf<typeof commandDevices>['body'],
    onProgress: OnProgress,
  ): Promise<ResponseOf<typeof commandDevices>> {
    const { dryRun } = selection;
    const ids = await this.select(caller, selection);
    const sent = await editMany(this.database, caller, 'none', async (edit) => {
      const sending = new BulkCommand(edit, input, dryRun, this.settings);
      await inParts(ids, onProgress, (part) => sending.take(part));
      return sending;
    });
    await this.alarms.arm(sent.wakeUps);
    return sent.receipt();
  }

  async delete(
    caller: Caller,
    selection: Selection,
    onProgress: OnProgress,
  ): Promise<ResponseOf<typeof deleteDevices>> {
    const ids = await this.select(caller, selection);
    if (selection.dryRun) return { dryRun: true, devices: ids.length };
    return editMany(this.database, caller, 'rules', async (edit) => {
      let devices = 0;
      await inParts(ids, onProgress, async (part) => (devices += await removeDevices(edit, part)));
      return { dryRun: false, devices };
    });
  }

  private async select({ territory }: Caller, { devices, atMost = Infinity }: Selection): Promise<string[]> {
    const ids = await this.lists.ids({ ...devices, territory }, MAX_BULK_DEVICES);
    if (!ids) throw conflict(`Over ${MAX_BULK_DEVICES.toLocaleString('en')} devices match. Take fewer at a time.`);
    if (ids.length > atMost)
      throw conflict(`Nothing was changed, since ${ids.length} devices match now, not ${atMost}.`);
    return ids;
  }
}

import { type commandDevices, type PendingCommand, pendingCommand, type RequestOf, type ResponseOf } from '#contract';
import { hasCommand } from '#doze';
import type { Settings } from '#platform/settings';
import { deviceScope, isWithin } from '#rules';
import { type Edit, recordAudit } from '#store/audit';
import { issueCommand, reachWithCommand } from '#store/commands';
import { findDevices, type StoredDevice } from '#store/devices';
import { findLockedDevices } from '#store/groups';
import type { WakeUp } from '#store/timelines';
import { deviceOf } from '#timeline';
import { warningsForMany } from '../commands/warnings.js';

/** One command on its way to many devices, which it is given a part at a time. */
export class BulkCommand {
  readonly wakeUps: WakeUp[] = [];
  private command: PendingCommand | null = null;
  private devices = 0;
  private unsupported = 0;
  private readonly late = { count: 0, lastAt: 0 };

  constructor(
    private readonly edit: Edit,
    private readonly input: RequestOf<typeof commandDevices>['body']['command'],
    private readonly dryRun: boolean,
    private readonly settings: Settings,
  ) {}

  async take(ids: string[]): Promise<void> {
    const { edit, input, dryRun } = this;
    const found = await (dryRun ? findDevices : findLockedDevices)(edit, ids);
    const within = found.filter((device) => isWithin(edit.actor.territory, device));
    const able = within.filter(({ deviceState }) => hasCommand(deviceOf(deviceState.checkpoint.setup).traits, input));
    this.devices += within.length;
    this.unsupported += within.length - able.length;
    for (const device of able) this.noteWindowOf(device);
    if (!dryRun) await this.send(able.map(({ id }) => id));
  }

  receipt(): ResponseOf<typeof commandDevices> {
    const { dryRun, devices, unsupported } = this;
    // An issued command has fields that are no part of the API, and parsing drops them.
    const command = this.command && pendingCommand.parse(this.command);
    return { dryRun, devices, unsupported, command, warnings: warningsForMany(this.late) };
  }

  private noteWindowOf({ deviceState }: StoredDevice): void {
    const windowAt = deviceState.windowAt ?? 0;
    if (windowAt < this.edit.now + (this.input.expiresInMs ?? Infinity)) return;
    this.late.count++;
    this.late.lastAt = Math.max(this.late.lastAt, windowAt);
  }

  private async send(ids: string[]): Promise<void> {
    const { edit } = this;
    const [first] = ids;
    if (first === undefined) return;
    // Issuing the command logs it for the first device. Each of the others gets an entry of its own.
    const others = this.command ? ids : ids.slice(1);
    this.command ??= await issueCommand(edit, deviceScope(first), this.input);
    const { id: commandId, name, mode, expiresAt } = this.command;
    const entry = { action: 'command.send', before: null, after: { name, mode, expiresAt } };
    await recordAudit(edit, ...others.map((id) => ({ ...entry, target: ['devices', id, 'commands', commandId] })));
    this.wakeUps.push(...(await reachWithCommand(edit, ids, this.command, this.settings.moment())));
  }
}

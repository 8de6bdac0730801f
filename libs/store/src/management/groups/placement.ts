import { isDeepStrictEqual } from 'node:util';
import { deviceScope } from '#rules';
import { type Edit, recordAudit } from '../../audit/index.js';
import type { Sql } from '../../database/index.js';
import { findDevice, type StoredDevice } from '../../devices/index.js';
import { appendToFeed } from '../../feed/index.js';
import { releaseDeviceKeys } from '../../keys/index.js';
import { deleteDevice, lockDevices, registerDevices, type WakeUp } from '../../timelines/index.js';
import { reachWithPolicy } from '../policy/reach.js';
import { columnsOf } from '../scopes.js';
import { removeEntriesOf } from '../whitelist/entries.js';

type Placement = Pick<StoredDevice, 'group' | 'labels'>;

const placementOf = ({ group, labels }: Placement): Placement => ({ group, labels });

/** Reads a device, and keeps all others from changing it until the transaction ends. */
export async function lockDevice(sql: Sql, id: string): Promise<StoredDevice | null> {
  return (await lockDevices(sql, [id])).length > 0 ? findDevice(sql, id) : null;
}

/** Registers those of the devices that do not exist. */
export async function createDevices(edit: Edit, ids: readonly string[], silenceMs: number): Promise<void> {
  const created = await registerDevices(edit, ids, { now: edit.now, silenceMs });
  await recordAudit(
    edit,
    ...created.map((id) => ({ action: 'device.create', target: ['devices', id], before: null, after: { id } })),
  );
}

/** Sets the group, the labels or both of a locked device. Needs the lock for placements. */
export async function placeDevice(
  edit: Edit,
  device: StoredDevice,
  { group = device.group, labels = device.labels }: Partial<Placement>,
  silenceMs: number,
): Promise<WakeUp[]> {
  const { id, key } = device;
  const [before, after] = [placementOf(device), { group, labels }];
  if (isDeepStrictEqual(before, after)) return [];
  await edit.prisma.device.update({ where: { id }, data: { groupName: group, labels } });
  await recordAudit(edit, { action: 'device.update', target: ['devices', id], before, after });
  await appendToFeed(edit, [{ kind: 'device', change: 'placed', deviceId: id, key }]);
  if (group === device.group) return [];

  // The edit's own time may be from before another move, whose lock on the device it then waited for.
  const now = Date.now();
  await edit.prisma.membership.updateMany({
    where: { deviceKey: key, validTo: null },
    data: { validTo: new Date(now) },
  });
  if (group !== null) {
    await edit.prisma.membership.create({ data: { deviceKey: key, groupName: group, validFrom: new Date(now) } });
  }
  return reachWithPolicy(edit, [id], now, { now, silenceMs });
}

/** Deletes a device with all that is its own. Gives whether it existed. Needs the rules' lock. */
export async function removeDevice(edit: Edit, id: string): Promise<boolean> {
  const device = await lockDevice(edit, id);
  if (!device) return false;
  const scope = deviceScope(id);
  await removeEntriesOf(edit, scope);
  await edit.prisma.whitelistEntry.deleteMany({ where: columnsOf(scope) });
  await edit.prisma.policyRevision.deleteMany({ where: columnsOf(scope) });
  await releaseDeviceKeys(edit, id);
  await recordAudit(edit, {
    action: 'device.delete',
    target: ['devices', id],
    before: placementOf(device),
    after: null,
  });
  return deleteDevice(edit, id, edit.now);
}

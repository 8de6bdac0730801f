// Devices come and go here when somebody edits the fleet, which checks the territory and writes the audit log.

import { deviceScope, isWithin, namesOfKind, type Scope } from '#rules';
import { type Edit, recordAudit, redactDevices } from '../audit/index.js';
import { deleteDevices, registerDevices } from '../devices/index.js';
import { releaseDeviceKeys } from '../keys/index.js';
import { inScopes, requireHeld, requireSeen } from '../scopes/index.js';
import { removeEntriesOf } from '../whitelist/entries.js';
import { createGroups } from './groups.js';
import { findLockedPlacements } from './placement.js';

/**
 * Registers those of the devices that do not exist, and gives their ids. A limited actor registers none: success would
 * show which ids others have, and could take an id that is meant for them.
 */
export async function createDevices(edit: Edit, ids: readonly string[], silenceMs: number): Promise<string[]> {
  if (edit.actor.territory) {
    await requireSeen(edit, edit.actor.territory, ids.map(deviceScope));
    return [];
  }
  const created = await registerDevices(edit, ids, { now: edit.now, silenceMs });
  await recordAudit(
    edit,
    ...created.map((id) => ({ action: 'device.create', target: ['devices', id], before: null, after: { id } })),
  );
  return created;
}

/** Creates the groups and devices that do not exist yet, so that rules can be set before a device first speaks. */
export async function createScopes(edit: Edit, scopes: readonly Scope[], silenceMs: number): Promise<void> {
  await requireHeld(edit, edit.actor.territory, scopes);
  await createGroups(edit, namesOfKind(scopes, 'group'));
  await createDevices(edit, namesOfKind(scopes, 'device'), silenceMs);
}

/** Deletes devices with all that is their own, and gives how many there were. Needs the rules' lock. */
export async function removeDevices(edit: Edit, named: readonly string[]): Promise<number> {
  const devices = (await findLockedPlacements(edit, named)).filter((device) => isWithin(edit.actor.territory, device));
  if (devices.length === 0) return 0;
  const ids = devices.map(({ id }) => id);
  const scopes = ids.map(deviceScope);
  await removeEntriesOf(edit, scopes);
  await edit.prisma.whitelistEntry.deleteMany({ where: inScopes(scopes) });
  await edit.prisma.policyRevision.deleteMany({ where: inScopes(scopes) });
  await releaseDeviceKeys(edit, ids);
  const where = { deviceKey: { in: devices.map(({ key }) => key) } };
  const requests = await edit.prisma.exemptionRequest.findMany({ where, select: { id: true } });
  await redactDevices(
    edit,
    ids,
    requests.map(({ id }) => id),
  );
  await recordAudit(
    edit,
    ...devices.map(({ id, group }) => ({
      action: 'device.delete',
      target: ['devices', id],
      before: { group },
      after: null,
    })),
  );
  await deleteDevices(edit, ids, edit.now);
  return ids.length;
}

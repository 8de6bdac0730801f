import { isDeepStrictEqual } from 'node:util';
import { toIso } from '#contract';
import { deviceScope, isWithin } from '#rules';
import { type Edit, recordAudit, redactDevices } from '../audit/index.js';
import { bulkInput, type Sql } from '../database/index.js';
import { deleteDevices, findDevices, registerDevices, type StoredDevice } from '../devices/index.js';
import { appendToFeed } from '../feed/index.js';
import { releaseDeviceKeys } from '../keys/index.js';
import { deviceIds, lockDevices, type WakeUp } from '../timelines/index.js';
import { reachWithPolicy } from '../policy/reach.js';
import { inScopes } from '../scopes/scopes.js';
import { BeyondTerritoryError, requireSeen, UnseenError } from '../scopes/territory.js';
import { removeEntriesOf } from '../whitelist/entries.js';

export type Placement = Pick<StoredDevice, 'group' | 'labels'>;
type PlacedDevice = Pick<StoredDevice, 'id' | 'key'> & Placement;

const placementOf = ({ group, labels }: Placement): Placement => ({ group, labels });

/** Reads those of the devices that exist, and keeps all others from changing them until the transaction ends. */
export async function findLockedDevices(sql: Sql, ids: readonly string[]): Promise<StoredDevice[]> {
  await lockDevices(sql, ids);
  return findDevices(sql, ids);
}

/** Where those of the devices that exist stand, without their states. */
export function findPlacements(sql: Sql, ids: readonly string[]): Promise<PlacedDevice[]> {
  return sql.query(
    `SELECT id, key, group_name AS "group", labels FROM ${deviceIds.fewRows} JOIN devices USING (id) ORDER BY id`,
    deviceIds.valuesOf(ids),
  );
}

export async function findLockedPlacements(sql: Sql, ids: readonly string[]): Promise<PlacedDevice[]> {
  await lockDevices(sql, ids);
  return findPlacements(sql, ids);
}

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

/** Throws unless the device is within the actor's territory, and would stay so. */
export function requireStaysWithin(
  { actor: { territory } }: Edit,
  id: string,
  before: Placement,
  after: Placement,
): void {
  if (!territory) return;
  if (!isWithin(territory, before)) throw new UnseenError(deviceScope(id));
  if (!isWithin(territory, after)) throw new BeyondTerritoryError(territory, `this would take ${id} out of that`);
}

/** A device's labels can have 25 kB, and are copied several times on their way to the database. */
const PLACEMENTS_PER_WRITE = 200;

const placements = bulkInput<{ key: number; after: Placement }>({
  key: ['int', ({ key }) => key],
  group_name: ['text', ({ after }) => after.group],
  labels: ['jsonb', ({ after }) => JSON.stringify(after.labels)],
});

/** Sets the group, the labels or both of locked devices, for all alike or for each. Needs the lock for placements. */
export async function placeDevices(
  edit: Edit,
  devices: readonly PlacedDevice[],
  placement: Partial<Placement> | ((device: PlacedDevice) => Placement),
  silenceMs: number,
): Promise<WakeUp[]> {
  const changes = devices
    .map((device) => {
      const given = typeof placement === 'function' ? placement(device) : placement;
      const { group = device.group, labels = device.labels } = given;
      requireStaysWithin(edit, device.id, device, { group, labels });
      return { id: device.id, key: device.key, before: placementOf(device), after: { group, labels } };
    })
    .filter(({ before, after }) => !isDeepStrictEqual(before, after));
  if (changes.length === 0) return [];

  for (let done = 0; done < changes.length; done += PLACEMENTS_PER_WRITE) {
    await edit.query(
      `UPDATE devices SET group_name = input.group_name, labels = input.labels
       FROM ${placements.fewRows} WHERE devices.key = input.key`,
      placements.valuesOf(changes.slice(done, done + PLACEMENTS_PER_WRITE)),
    );
  }
  await recordAudit(
    edit,
    ...changes.map(({ id, before, after }) => ({ action: 'device.update', target: ['devices', id], before, after })),
  );
  await appendToFeed(
    edit,
    changes.map(({ id, key }) => ({ kind: 'device', change: 'placed', deviceId: id, key })),
  );
  const moved = changes.filter(({ before, after }) => before.group !== after.group);
  return moved.length > 0 ? recordMoves(edit, moved, silenceMs) : [];
}

const memberships = bulkInput<{ key: number; after: Placement }>({
  device_key: ['int', ({ key }) => key],
  group_name: ['text', ({ after }) => after.group],
});

async function recordMoves(
  edit: Edit,
  moves: readonly { id: string; key: number; after: Placement }[],
  silenceMs: number,
): Promise<WakeUp[]> {
  // The edit's own time may be from before another move, whose lock on a device it then waited for.
  const now = Date.now();
  const values = [...memberships.valuesOf(moves), toIso(now)];
  // Two statements, since a device has one present membership and the parts of a WITH run in no fixed order.
  await edit.query(
    `UPDATE memberships SET valid_to = $3::timestamptz FROM ${memberships.fewRows}
     WHERE memberships.device_key = input.device_key AND valid_to IS NULL`,
    values,
  );
  await edit.query(
    `INSERT INTO memberships (${memberships.names}, valid_from)
     SELECT *, $3::timestamptz FROM ${memberships.table} WHERE group_name IS NOT NULL`,
    values,
  );
  const ids = moves.map(({ id }) => id);
  return reachWithPolicy(edit, ids, now, { now, silenceMs });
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

import { isDeepStrictEqual } from 'node:util';
import { toIso } from '#contract';
import { deviceScope, isWithin } from '#rules';
import { type Edit, recordAudit } from '../audit/index.js';
import { bulkInput, type Sql } from '../database/index.js';
import { findDevices, type StoredDevice } from '../devices/index.js';
import { appendToFeed } from '../feed/index.js';
import { deviceIds, lockDevices, type WakeUp } from '../timelines/index.js';
import { reachWithPolicy } from '../policy/reach.js';
import { BeyondTerritoryError, UnseenError } from '../scopes/territory.js';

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

/** Throws unless the device is within the actor's territory, and would stay so. */
function requireStaysWithin({ actor: { territory } }: Edit, id: string, before: Placement, after: Placement): void {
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

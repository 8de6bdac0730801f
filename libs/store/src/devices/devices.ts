import { emptyDeviceState, type DeviceState, type Hearing } from '#timeline';
import type { Sql } from '../database/index.js';
import { readableDeviceState, selectStates, STATE_COLUMNS, type StoredState } from '../timelines/index.js';
import type { Rejection } from './rejections.js';

export interface StoredDevice {
  id: string;
  key: number;
  group: string | null;
  labels: Record<string, string>;
  deviceState: DeviceState;
  hearing: Hearing;
  lastRejection: Rejection | null;
}

type DeviceRow = StoredState & Pick<StoredDevice, 'group' | 'labels' | 'lastRejection'>;

const SELECT_DEVICES = `SELECT ${STATE_COLUMNS}, device.group_name AS "group", device.labels,
    (SELECT json_build_object('at', at_ms, 'reason', reason, 'count', count) FROM rejections WHERE device_id = device.id)
      AS "lastRejection"
  FROM devices AS device JOIN device_states AS state USING (id)`;

function toStoredDevice(row: DeviceRow): StoredDevice {
  const deviceState = readableDeviceState(row) ?? emptyDeviceState();
  const { id, key, group, labels, heardAt, silentAt, lastRejection } = row;
  return { id, key, group, labels, deviceState, hearing: { heardAt, silentAt }, lastRejection };
}

export async function findDevices(sql: Sql, ids: readonly string[]): Promise<StoredDevice[]> {
  const rows = await selectStates<DeviceRow>(sql, `${SELECT_DEVICES} WHERE id = ANY($1::text[]) ORDER BY id`, [ids]);
  return rows.map(toStoredDevice);
}

export async function findDevice(sql: Sql, id: string): Promise<StoredDevice | null> {
  return (await findDevices(sql, [id]))[0] ?? null;
}

import type { ScopeKind } from '#rules';
import type { Sql } from '../../database/index.js';
import { readableDeviceState, selectStates, STATE_COLUMNS } from '../../timelines/index.js';

/** Whether a device reports its mode is packed in its state, so of a large scope only so many are read. */
const MAX_SURVEYED = 5000;

export interface Survey {
  /** The devices that have ever been heard, as far as they were read. */
  heard: number;
  reporting: number;
  isWhole: boolean;
}

/** What the devices of the fleet, of some groups, or with some ids have sent. */
export async function surveyDevices(sql: Sql, kind: ScopeKind, names: readonly string[]): Promise<Survey> {
  const column = { fleet: "''", group: 'group_name', device: 'id' }[kind];
  const rows = await selectStates(
    sql,
    `SELECT ${STATE_COLUMNS} FROM devices JOIN device_states AS state USING (id)
     WHERE ${column} = ANY ($1::text[]) AND heard_ms IS NOT NULL LIMIT ${MAX_SURVEYED}`,
    [names],
  );
  const reporting = rows.filter((row) => readableDeviceState(row)?.checkpoint.reporting).length;
  return { heard: rows.length, reporting, isWhole: rows.length < MAX_SURVEYED };
}

import { ASSUMED_SETUP, type ContactState, type DeviceState, type Setup } from '#timeline';
import { bulkInput, type Sql } from '../database/index.js';
import { unlessDamaged, unpackState } from '../packing/index.js';
import { lacksShared, readShared } from './shared-values.js';

/** What a row of `device_states` has had since history was packed, which is all that the conversion can read. */
export interface StoredTimeline {
  id: string;
  key: number;
  shard: number;
  nextDueAt: number | null;
  notBefore: number | null;
  /** Where the row is stored. That holds only while it is locked. */
  location: string;
  packed: Uint8Array | null;
  setupHash: string | null;
  setup: Setup | null;
}

/** A row of `device_states`, without its tail. */
export type StoredState = StoredTimeline & ContactState & { doubts: number };

export const TIMELINE_COLUMNS = `state.ctid::text AS location, state.id, state.key, state.shard::int, state.packed,
  state.setup_hash AS "setupHash", NULL AS setup, state.next_due_ms::float8 AS "nextDueAt",
  state.not_before_ms::float8 AS "notBefore"`;

export const STATE_COLUMNS = `${TIMELINE_COLUMNS}, state.heard_ms::float8 AS "heardAt",
  state.silent_ms::float8 AS "silentAt", state.contact, state.cut_off AS "isCutOff", state.doubts`;

export const deviceIds = bulkInput<string>({ id: ['text', (id) => id] });

/** Runs a query that selects `STATE_COLUMNS`, and gives each row its setup. */
export async function selectStates<Row extends StoredState = StoredState>(
  sql: Sql,
  text: string,
  values: readonly unknown[],
): Promise<Row[]> {
  const rows = await sql.query<Row>(text, values);
  const hashes = new Set<string>();
  for (const { setupHash } of rows) if (setupHash !== null) hashes.add(setupHash);
  const setups = await readShared(sql, hashes);
  for (const row of rows) if (row.setupHash !== null) row.setup = (setups.get(row.setupHash) ?? null) as Setup | null;
  return rows;
}

export function decodeDeviceState({ packed, setupHash, setup, nextDueAt }: StoredState): DeviceState {
  if (setupHash !== null && setup === null) throw lacksShared(setupHash);
  return unpackState(packed, setup ?? ASSUMED_SETUP, nextDueAt);
}

/** Null if it cannot be read, which must not fail the work on other devices. An update then sets its events aside. */
export function readableDeviceState(state: StoredState): DeviceState | null {
  return unlessDamaged(() => decodeDeviceState(state));
}

/** Locks those of the devices that exist, in order of id so that two batches cannot deadlock. */
export function lockDevices(sql: Sql, ids: readonly string[]): Promise<StoredState[]> {
  // The subquery hides the ids from the planner, which would weigh each one and might then scan the whole table.
  return selectStates(
    sql,
    `SELECT ${STATE_COLUMNS} FROM device_states AS state
     WHERE id = ANY((SELECT $1::text[])::text[]) ORDER BY id FOR NO KEY UPDATE`,
    deviceIds.valuesOf(ids),
  );
}

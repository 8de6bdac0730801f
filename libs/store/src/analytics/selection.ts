import type { Sql } from '../database/index.js';
import { type FleetFilter, placementSql } from '../devices/index.js';

/** Which devices a query covers, and how it groups them. */
export interface Selection extends FleetFilter {
  /** `fleet`, `device`, `group`, `model`, `api` or `label:NAME`. */
  by?: string;
}

const KEY_COLUMNS: Partial<Record<string, string>> = {
  device: 'devices.id',
  group: `coalesce(group_name, '')`,
  model: `coalesce(model, '')`,
  api: 'api::text',
};

export function isWholeFleet({ device, group, model, api, label, territory }: FleetFilter): boolean {
  return (device ?? group ?? model ?? api ?? territory ?? label) === undefined;
}

/** SQL over `devices` for the key of a device's cohort, which is empty if it has none. It adds to `values`. */
function cohortSql({ by = 'fleet' }: Selection, values: unknown[]): string {
  return by.startsWith('label:')
    ? `coalesce(labels ->> $${values.push(by.slice('label:'.length))}::text, '')`
    : (KEY_COLUMNS[by] ?? `'fleet'::text`);
}

/** The selected devices that have one value of `by`. */
export interface Cohort {
  key: string;
  /** In order. A typed array keeps a large fleet's keys outside the heap. */
  deviceKeys: Int32Array;
}

/** In order of key, from the key `first` on. */
export async function listCohorts(sql: Sql, selection: Selection, first: string, limit: number): Promise<Cohort[]> {
  const values: unknown[] = [first, limit];
  const key = cohortSql(selection, values);
  const rows = await sql.query<{ key: string; deviceKeys: string }>(
    `SELECT ${key} AS key, array_agg(devices.key)::text AS "deviceKeys" FROM devices
     WHERE ${placementSql(selection, values)} AND ${key} >= $1 GROUP BY 1 ORDER BY 1 LIMIT $2`,
    values,
  );
  // Several times quicker than the parser that `pg` has for arrays.
  const parse = (text: string) => new Int32Array(JSON.parse(`[${text.slice(1, -1)}]`) as number[]);
  return rows.map((row) => ({ key: row.key, deviceKeys: parse(row.deviceKeys).sort() }));
}

export async function listDeviceKeys(sql: Sql, filter: FleetFilter): Promise<Int32Array> {
  const [all] = await listCohorts(sql, { ...filter, by: 'fleet' }, '', 1);
  return all?.deviceKeys ?? new Int32Array();
}

/** A page of the devices with these keys, in order of id. */
export function pageOfDevices(
  sql: Sql,
  deviceKeys: Int32Array,
  page: { skipped: number; limit: number },
): Promise<{ id: string; key: number }[]> {
  return sql.query('SELECT id, key FROM devices WHERE key = ANY($1::int[]) ORDER BY id OFFSET $2 LIMIT $3', [
    `{${deviceKeys.join()}}`,
    page.skipped,
    page.limit,
  ]);
}

import type { Sql } from '../database/index.js';
import type { DeviceFilter } from '../devices/index.js';

export type FleetFilter = Pick<DeviceFilter, 'group' | 'model' | 'api' | 'label'> & { device?: string };

/** Which devices a query covers, and how it groups them. */
export interface Selection extends FleetFilter {
  /** `fleet`, `device`, `group`, `model`, `api` or `label:NAME`. */
  by?: string;
  /** Only devices with one of these keys. */
  keys?: readonly string[];
}

const KEY_COLUMNS: Partial<Record<string, string>> = {
  device: 'devices.id',
  group: `coalesce(group_name, '')`,
  model: `coalesce(model, '')`,
  api: 'api::text',
};

export function isWholeFleet({ device, group, model, api, label }: FleetFilter): boolean {
  return (device ?? group ?? model ?? api ?? label) === undefined;
}

/** SQL over `devices` for a device's key, which is empty if it has none, and for being selected. It adds to `values`. */
export function selectionSql(
  { by = 'fleet', keys, device, group, model, api, label }: Selection,
  values: unknown[],
): { key: string; condition: string } {
  const parameter = (value: unknown): string => `$${values.push(value)}`;
  const labelled = (name: string): string => `labels ->> ${parameter(name)}::text`;
  const key = by.startsWith('label:')
    ? `coalesce(${labelled(by.slice('label:'.length))}, '')`
    : (KEY_COLUMNS[by] ?? `'fleet'::text`);

  const [labelName = '', ...labelValue] = label?.split('=') ?? [];
  const conditions = [
    device !== undefined && `devices.id = ${parameter(device)}`,
    group !== undefined && `group_name = ${parameter(group)}`,
    model !== undefined && `model = ${parameter(model)}`,
    api !== undefined && `api = ${parameter(api)}`,
    label !== undefined && `${labelled(labelName)} = ${parameter(labelValue.join('='))}`,
    keys !== undefined && `${key} = ANY(${parameter(keys)}::text[])`,
  ];
  return { key, condition: conditions.filter(Boolean).join(' AND ') || 'true' };
}

/** The keys that the selected devices have, in order, from `first` on. */
export async function listKeys(sql: Sql, selection: Selection, first: string, limit: number): Promise<string[]> {
  const values: unknown[] = [first, limit];
  const { key, condition } = selectionSql(selection, values);
  const rows = await sql.query<{ key: string }>(
    `SELECT DISTINCT ${key} AS key FROM devices WHERE ${condition} AND ${key} >= $1 ORDER BY 1 LIMIT $2`,
    values,
  );
  return rows.map((row) => row.key);
}

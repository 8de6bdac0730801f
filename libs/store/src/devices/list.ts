import { LABEL_PREFIX, MAX_LABEL_VALUES_LISTED, MAX_LABELS_LISTED, type SortField } from '#contract';
import { queryCount, type Sql } from '../database/index.js';
import { DEVICES_AND_STATES, type DeviceFilter, matchesSql, placementSql, REACHABLE_MS, stateSql } from './filter.js';

/** None has an index: one on a state would be written with every event, and a sort of 100,000 ids takes little time. */
const SORT_KEYS: Record<SortField, readonly [sql: string, type: 'text' | 'float8']> = {
  id: ['devices.id', 'text'],
  group: ['group_name', 'text'],
  model: ['model', 'text'],
  manufacturer: ['manufacturer', 'text'],
  api: ['api', 'float8'],
  mode: ['state.mode', 'text'],
  deep: ['state.deep', 'text'],
  light: ['state.light', 'text'],
  presence: ['state.presence', 'text'],
  contact: ['state.contact', 'text'],
  since: ['state.since_ms', 'float8'],
  lastEventAt: ['state.last_event_ms', 'float8'],
  lastHeardAt: ['state.heard_ms', 'float8'],
  nextWindow: ['state.window_ms', 'float8'],
  nextWindowAt: ['state.window_ms', 'float8'],
  reachableAt: [REACHABLE_MS, 'float8'],
};

/** Whether the `value` of a position in this order is a number. Otherwise it is text. */
export function sortsByNumber(sort: string): boolean {
  const field = sort.replace(/^-/, '');
  return !field.startsWith(LABEL_PREFIX) && SORT_KEYS[field as SortField][1] === 'float8';
}

/** Where a device stands in a sorted list. */
export interface Position {
  id: string;
  value: string | number | null;
}

export interface Candidate extends Position {
  /** Its stored state is out of date, so it may not match once it is advanced. */
  isOutdated: boolean;
}

/**
 * The ids of the devices after `after`, in the order `sort` of their stored states. The filters on state also let
 * through every device whose stored state is out of date at `now`.
 */
export function listCandidates(
  sql: Sql,
  filter: DeviceFilter,
  { sort, after, limit, now }: { sort: string; after?: Position; limit: number; now: number },
): Promise<Candidate[]> {
  const values: unknown[] = [limit];
  const parameter = (value: unknown): string => `$${values.push(value)}`;
  const field = sort.replace(/^-/, '');
  const [direction, beyond] = field === sort ? ['ASC', '>'] : ['DESC', '<'];
  const [column, type] = field.startsWith(LABEL_PREFIX)
    ? [`labels ->> ${parameter(field.slice(LABEL_PREFIX.length))}::text`, 'text']
    : SORT_KEYS[field as SortField];
  const key = `(${column})::${type}`;

  const ofState = stateSql(filter, values, now);
  const isOutdated = ofState ? `next_due_ms <= ${now}` : 'false';
  const readsState = ofState !== null || column.includes('state.');
  const conditions = [placementSql(filter, values), `(${ofState ?? 'true'} OR ${isOutdated})`];
  if (after && field === 'id') {
    const id = parameter(after.id);
    // The planner does not carry a range across the join.
    conditions.push(`devices.id ${beyond} ${id}`, readsState ? `state.id ${beyond} ${id}` : 'true');
  } else if (after) {
    const value = `${parameter(after.value)}::${type}`;
    const isTied = `${key} IS NOT DISTINCT FROM ${value}`;
    conditions.push(`CASE WHEN ${isTied} THEN devices.id > ${parameter(after.id)}
      ELSE ${key} IS NULL OR ${key} ${beyond} ${value} END`);
  }
  return sql.query(
    `SELECT devices.id, ${key} AS value, (${isOutdated}) IS TRUE AS "isOutdated"
     FROM ${readsState ? DEVICES_AND_STATES : 'devices'} WHERE ${conditions.join(' AND ')}
     ORDER BY ${field === 'id' ? `devices.id ${direction}` : `value ${direction} NULLS LAST, devices.id`} LIMIT $1`,
    values,
  );
}

export function countMatches(sql: Sql, filter: DeviceFilter, now: number): Promise<number> {
  const values: unknown[] = [];
  return queryCount(sql, `SELECT count(*)::int ${matchesSql(filter, values, now)}`, values);
}

/** The names of the labels of the devices that match, whatever their state, in order. */
export async function listLabelNames(sql: Sql, filter: DeviceFilter, limit: number): Promise<string[]> {
  const values: unknown[] = [limit];
  const rows = await sql.query<{ name: string }>(
    `SELECT name FROM (SELECT jsonb_object_keys(labels) AS name FROM devices WHERE ${placementSql(filter, values)}) AS used
     GROUP BY name ORDER BY name LIMIT $1`,
    values,
  );
  return rows.map(({ name }) => name);
}

const LABELS = 'jsonb_each_text(labels) AS label (name, value)';
const DEVICES_SAMPLED = 1000;

/** Labels that have too many values to list even among a few devices, such as an asset tag. */
async function findVariedLabels(sql: Sql, filter: DeviceFilter): Promise<string[]> {
  const values: unknown[] = [];
  const rows = await sql.query<{ name: string }>(
    `SELECT name FROM (SELECT labels FROM devices WHERE ${placementSql(filter, values)} LIMIT ${DEVICES_SAMPLED}) AS few,
       ${LABELS} GROUP BY name HAVING count(DISTINCT value) > ${MAX_LABEL_VALUES_LISTED}`,
    values,
  );
  return rows.map(({ name }) => name);
}

/** The commonest labels, by name, each with its values if it has few. */
export async function summariseLabels(sql: Sql, filter: DeviceFilter) {
  // Telling the values of those apart would take a row for each device, which spills to disk.
  const values: unknown[] = [await findVariedLabels(sql, filter)];
  return sql.query<{ name: string; devices: number; values: string[] }>(
    `SELECT * FROM (
       SELECT name, sum(devices)::int AS devices,
         CASE WHEN count(value) BETWEEN 1 AND ${MAX_LABEL_VALUES_LISTED} THEN array_agg(value) ELSE '{}' END AS "values"
       FROM (
         SELECT name, CASE WHEN name <> ALL($1::text[]) THEN value END AS value, count(*) AS devices
         FROM devices, ${LABELS} WHERE ${placementSql(filter, values)} GROUP BY 1, 2
       ) AS pairs
       GROUP BY name ORDER BY 2 DESC, name LIMIT ${MAX_LABELS_LISTED}
     ) AS commonest ORDER BY name`,
    values,
  );
}

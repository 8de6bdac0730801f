import { queryCount, type Sql } from '../database/index.js';
import { type FleetFilter, placementSql } from '../devices/filter.js';
import { LOT } from './lots.js';

interface Side {
  devices: number;
  silent: number;
  neverHeard: number;
  /** Some of those that were heard lately: all, or as many as were asked for, by chance but the same each time. */
  sample: string[];
}

/** The selected devices that a pilot of `percent` has, and the rest. */
export async function readSides(
  sql: Sql,
  filter: FleetFilter,
  percent: number,
  sampleSize: number,
): Promise<Record<'pilot' | 'rest', Side>> {
  const values: unknown[] = [percent, sampleSize];
  const rows = await sql.query<Side & { isPilot: boolean }>(
    `WITH lots AS MATERIALIZED (
       SELECT id, contact, ${LOT} AS lot FROM devices JOIN device_states USING (id)
       WHERE ${placementSql(filter, values)}
     )
     SELECT *, array(
       SELECT id FROM lots WHERE (lot < $1) = "isPilot" AND contact = 'recent' ORDER BY lot LIMIT $2
     ) AS sample FROM (
       SELECT lot < $1 AS "isPilot", count(*)::int AS devices, count(*) FILTER (WHERE contact = 'silent')::int AS silent,
         count(*) FILTER (WHERE contact = 'never')::int AS "neverHeard"
       FROM lots GROUP BY 1
     ) AS sides`,
    values,
  );
  const sideOf = (isPilot: boolean): Side =>
    rows.find((row) => row.isPilot === isPilot) ?? { devices: 0, silent: 0, neverHeard: 0, sample: [] };
  return { pilot: sideOf(true), rest: sideOf(false) };
}

export function countInPilot(sql: Sql, filter: FleetFilter, percent: number): Promise<number> {
  const values: unknown[] = [percent];
  return queryCount(
    sql,
    `SELECT count(*)::int FROM devices WHERE ${placementSql(filter, values)} AND ${LOT} < $1`,
    values,
  );
}

/** Of all pilots that are running. */
export async function findPilotPercents(sql: Sql): Promise<number[]> {
  const rows = await sql.query<{ percent: number }>(
    'SELECT DISTINCT percent FROM policy_revisions WHERE valid_to IS NULL AND percent IS NOT NULL',
  );
  return rows.map(({ percent }) => percent);
}

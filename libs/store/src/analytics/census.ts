// The census: how many devices are in each state now. Reading it costs the same whatever the size of the fleet.

import { bulkInput, type Sql } from '../database/index.js';
import { type DeviceFilter, DEVICES_AND_STATES, type FleetFilter, placementSql, stateSql } from '../devices/index.js';
import type { FeedEntry, LastState, TimelineEntry } from '../feed/index.js';
import { rollup, type RollupRound } from './rollup.js';

/** Windows are counted to this step, so an hour ahead is at most 360 rows. */
export const WINDOW_STEP_MS = 10_000;
const MAX_ENTRIES_IN_ROUND = 500_000;

/**
 * `contact` has no count for `never`, which is the rest. `silent` counts those devices by mode, and `cutOff` counts by
 * presence those whose mode does not tell when they can be reached. `inDoubt` counts by mode, and `doubts` counts the
 * same devices by the bits of their doubts.
 */
const FACETS = ['mode', 'deep', 'light', 'presence', 'contact', 'silent', 'cutOff', 'inDoubt', 'doubts'] as const;
type Facet = (typeof FACETS)[number];
type States = Pick<LastState, 'mode' | 'deep' | 'light'>;

export interface Census {
  counts: Record<Facet, Partial<Record<string, number>>>;
  /** For each of the times asked, the dozing devices that are not cut off, and whose next window is due by then. */
  windowsDue: number[];
}

const UNSTARTED: States = { mode: 'unknown', deep: null, light: null };

const counts = bulkInput<readonly [Facet, string, number]>({
  facet: ['text', ([facet]) => facet],
  value: ['text', ([, value]) => value],
  devices: ['int', ([, , devices]) => devices],
});

const windows = bulkInput<readonly [number, number]>({
  due_ms: ['bigint', ([step]) => step * WINDOW_STEP_MS],
  devices: ['int', ([, devices]) => devices],
});

export const censusRollup = rollup('census', (sql) => new CensusRound(sql));

function forEachFacet<Value>(make: () => Value): Record<Facet, Value> {
  return Object.fromEntries(FACETS.map((facet) => [facet, make()])) as Record<Facet, Value>;
}

function addTo<Key>(sums: Map<Key, number>, key: Key | null, sign: number): void {
  if (key !== null) sums.set(key, (sums.get(key) ?? 0) + sign);
}

const changedOf = <Key>(sums: Map<Key, number>) => [...sums].filter(([, sum]) => sum !== 0);

class CensusRound implements RollupRound {
  private readonly sums = forEachFacet(() => new Map<string, number>());
  private readonly windowSums = new Map<number, number>();
  private entryCount = 0;

  constructor(private readonly sql: Sql) {}

  take(entry: FeedEntry): void {
    this.entryCount++;
    if (entry.kind === 'timeline') this.move(entry);
    else if (entry.kind === 'device' && entry.change === 'registered')
      this.count(UNSTARTED, { presence: 'stale', windowAt: null }, 1);
    else if (entry.kind === 'device' && entry.last) this.count(entry.last, entry.last, -1);
  }

  isFull(): boolean {
    return this.entryCount >= MAX_ENTRIES_IN_ROUND;
  }

  async write(): Promise<void> {
    await this.sql.query(
      `INSERT INTO census_counts AS stored (${counts.names}) SELECT * FROM ${counts.table}
       ON CONFLICT (facet, value) DO UPDATE SET devices = stored.devices + excluded.devices`,
      counts.valuesOf(FACETS.flatMap((facet) => changedOf(this.sums[facet]).map((sum) => [facet, ...sum] as const))),
    );
    const emptied = await this.sql.query<{ dueMs: string }>(
      `WITH written AS (
         INSERT INTO census_windows AS stored (${windows.names}) SELECT * FROM ${windows.table}
         ON CONFLICT (due_ms) DO UPDATE SET devices = stored.devices + excluded.devices RETURNING *
       ) SELECT due_ms::text AS "dueMs" FROM written WHERE devices = 0`,
      windows.valuesOf(changedOf(this.windowSums)),
    );
    if (emptied.length === 0) return;
    await this.sql.query('DELETE FROM census_windows WHERE due_ms = ANY($1::bigint[])', [
      emptied.map(({ dueMs }) => dueMs),
    ]);
  }

  private move(entry: TimelineEntry): void {
    const { before, removed, added } = entry;
    const { previousPresence: presence, previousWindowAt: windowAt, previousContact: contact } = entry;
    const previous = { presence, windowAt, contact, isCutOff: entry.wasCutOff, doubts: entry.previousDoubts };
    this.count(removed.at(-1) ?? before ?? UNSTARTED, previous, -1);
    this.count(added.at(-1) ?? before ?? UNSTARTED, entry, 1);
  }

  private count(
    { mode, deep, light }: States,
    { presence, windowAt, contact = 'never', isCutOff, doubts }: Omit<LastState, keyof States>,
    sign: 1 | -1,
  ): void {
    addTo(this.sums.mode, mode, sign);
    addTo(this.sums.deep, deep, sign);
    addTo(this.sums.light, light, sign);
    addTo(this.sums.presence, presence, sign);
    if (contact !== 'never') addTo(this.sums.contact, contact, sign);
    if (contact === 'silent') addTo(this.sums.silent, mode, sign);
    if (doubts) {
      addTo(this.sums.inDoubt, mode, sign);
      addTo(this.sums.doubts, String(doubts), sign);
    }
    if (isCutOff) addTo(this.sums.cutOff, presence, sign);
    // Android takes timers so long that their end does not fit the column.
    else if (windowAt !== null && Number.isSafeInteger(windowAt))
      addTo(this.windowSums, Math.ceil(windowAt / WINDOW_STEP_MS), sign);
  }
}

/** The census of the fleet, or a count of the devices that match a filter. Each of `times` must be a whole step. */
export async function readCensus(
  sql: Sql,
  filter: FleetFilter & DeviceFilter,
  times: readonly number[],
): Promise<Census> {
  const values: unknown[] = [times];
  const conditions = [placementSql(filter, values), stateSql(filter, values, Date.now()) ?? 'true'];
  const filtered = `selected AS (
      SELECT mode, deep, light, presence, contact, CASE WHEN contact = 'silent' THEN mode END AS silent,
        CASE WHEN cut_off THEN presence END AS cutOff, CASE WHEN doubts <> 0 THEN mode END AS inDoubt,
        nullif(doubts, 0) AS doubts, CASE WHEN NOT cut_off THEN window_ms END AS window_ms
      FROM ${DEVICES_AND_STATES} WHERE ${conditions.join(' AND ')}
    ), census_counts AS (
      ${FACETS.map((facet) => `SELECT '${facet}' AS facet, ${facet}::text AS value, count(*) AS devices FROM selected WHERE ${facet} IS NOT NULL GROUP BY 2`).join(' UNION ALL ')}
    ), census_windows AS (SELECT window_ms AS due_ms, 1 AS devices FROM selected)`;
  const rows = await sql.query<{ facet: Facet | 'due'; value: string; devices: number }>(
    `${conditions.every((condition) => condition === 'true') ? '' : `WITH ${filtered}`}
     SELECT facet, value, devices::float8 FROM census_counts
     UNION ALL SELECT 'due', until::text, (SELECT coalesce(sum(devices), 0) FROM census_windows WHERE due_ms <= until)
     FROM unnest($1::bigint[]) AS until`,
    values,
  );

  const noCounts = (): Partial<Record<string, number>> => ({});
  const found = { ...forEachFacet(noCounts), due: noCounts() };
  for (const { facet, value, devices } of rows) found[facet][value] = devices;
  return { counts: found, windowsDue: times.map((time) => found.due[time] ?? 0) };
}

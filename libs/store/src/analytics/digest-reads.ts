import { cutDaysOf, dayOf, PHASE, type DigestRun, type Edges, type Series } from '#timeline/digest';
import type { Sql } from '../database/index.js';
import { selectionSql, type Selection } from './selection.js';

const DEVICE_DAYS_PER_READ = 8000;
const DEVICES_PER_READ = { min: 50, max: 2000 };

export interface ScannedDevice extends DigestRun {
  id: string;
  /** Its value of the selection's `by`. */
  key: string;
}

/** SQL that joins ordered rows of `digests` into one run, as `readDays` reads it. `whole` says which give their totals. */
export function runOf(series: Series, whole = 'false'): string {
  const body = `CASE WHEN ${whole} THEN int4send(-length(totals)) || totals ELSE int4send(length(${series})) || ${series} END`;
  return `coalesce(string_agg(int2send(format) || int4send(day) || ${body}, ''), '')`;
}

/**
 * One series of each selected device over a period, in order of id, a bounded part at a time. The database reads the
 * next part while the caller works on this one. A caller that will only tally changes by `edges` gets much less to read.
 */
export async function* scanDigests(
  sql: Sql,
  selection: Selection,
  series: Series,
  { from, to, edges }: { from: number; to: number; edges?: Edges },
): AsyncGenerator<ScannedDevice[]> {
  const [firstDay, lastDay] = [dayOf(from), dayOf(Math.max(from, to - 1))];
  const fitting = Math.floor(DEVICE_DAYS_PER_READ / (lastDay - firstDay + 1));
  const limit = Math.min(Math.max(fitting, DEVICES_PER_READ.min), DEVICES_PER_READ.max);
  const values: unknown[] = ['', limit, firstDay, lastDay];
  const { key, condition } = selectionSql(selection, values);
  const whole = edges && series === 'changes' ? `day <> ALL($${values.push(cutDaysOf(edges))}::int[])` : undefined;
  const lastPhaseBefore = `(
    SELECT get_byte(changes, length(changes) - 1) & 7 FROM digests
    WHERE device_key = selected.device_key AND day < $3 ORDER BY day DESC LIMIT 1
  )`;
  const text = `SELECT id, key, coalesce(${series === 'changes' ? lastPhaseBefore : 'NULL'}, ${PHASE.unknown}) AS opening, (
      SELECT ${runOf(series, whole)} FROM (
        SELECT * FROM digests WHERE device_key = selected.device_key AND day BETWEEN $3 AND $4 ORDER BY day
      ) AS days
    ) AS run
    FROM (
      SELECT id, devices.key AS device_key, ${key} AS key FROM devices WHERE id > $1 AND ${condition} ORDER BY id LIMIT $2
    ) AS selected`;

  function read(after: string): Promise<ScannedDevice[]> {
    const reading = sql.query<ScannedDevice>(text, values.with(0, after));
    // It may fail before it is awaited, or after the caller has stopped.
    reading.catch(() => undefined);
    return reading;
  }
  for (let next: Promise<ScannedDevice[]> | undefined = read(''); next;) {
    const devices: ScannedDevice[] = await next;
    const last = devices[limit - 1];
    next = last && read(last.id);
    yield devices;
  }
}

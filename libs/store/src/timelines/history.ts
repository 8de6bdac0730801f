import type { Checkpoint, History, LoggedEvent, Row } from '#timeline';
import { bulkInput, type Sql } from '../database/index.js';
import { decodeCheckpoint } from './ledger-format.js';

export const EVENT_COLUMNS = `at_ms::float8 AS at, seq::float8, source, tie, body, number`;
export const ROW_COLUMNS = `at_ms::float8 AS at, tie, deep::text, light::text, mode::text, reason, observed,
  descent_ms::float8 AS "descentMs"`;

export interface HistoryRequest {
  key: number;
  snapshotBefore: number;
}

const requests = bulkInput<HistoryRequest>({
  key: ['int', ({ key }) => key],
  before_ms: ['bigint', ({ snapshotBefore }) => snapshotBefore],
});

const starts = bulkInput<[number, History]>({
  key: ['int', ([key]) => key],
  event_ms: ['bigint', ([, { snapshot }]) => snapshot?.newestAt ?? -1],
  row_ms: ['bigint', ([, { snapshot }]) => snapshot?.row?.at ?? -1],
  row_tie: ['int', ([, { snapshot }]) => snapshot?.row?.tie ?? 0],
});

/** Each device's last snapshot before the time given, by key. A device that has none is left out. */
export async function readSnapshots(sql: Sql, wanted: readonly HistoryRequest[]): Promise<Map<number, Checkpoint>> {
  const snapshots = await sql.query<{ key: number; checkpoint: string; setup: string | null }>(
    `SELECT key, checkpoint, setup FROM ${requests.table}, LATERAL (
       SELECT checkpoint, setup FROM snapshots WHERE device_key = key AND at_ms < before_ms ORDER BY at_ms DESC LIMIT 1
     ) AS snapshot`,
    requests.valuesOf(wanted),
  );
  return new Map(snapshots.map(({ key, checkpoint, setup }) => [key, decodeCheckpoint(checkpoint, setup)]));
}

/** Each request with its history: the last snapshot before the time given, and all events and rows after it. */
export async function readHistories<Request extends HistoryRequest>(
  sql: Sql,
  wanted: readonly Request[],
): Promise<[Request, History][]> {
  if (wanted.length === 0) return [];
  const snapshots = await readSnapshots(sql, wanted);
  const answers = wanted.map((request): [Request, History] => [
    request,
    { snapshot: snapshots.get(request.key) ?? null, events: [], rows: [] },
  ]);
  const histories = new Map(answers.map(([{ key }, history]) => [key, history]));

  // The ORDER BY in each subquery also keeps the planner to one index range a device.
  const values = starts.valuesOf([...histories]);
  const events = await sql.query<LoggedEvent & { key: number }>(
    `SELECT key, event.* FROM ${starts.table}, LATERAL (
       SELECT ${EVENT_COLUMNS} FROM events WHERE device_key = key AND at_ms > event_ms ORDER BY at_ms
     ) AS event`,
    values,
  );
  const rows = await sql.query<Row & { key: number }>(
    `SELECT key, transition.* FROM ${starts.table}, LATERAL (
       SELECT ${ROW_COLUMNS} FROM transitions
       WHERE device_key = key AND at_ms >= row_ms AND (at_ms > row_ms OR tie > row_tie) ORDER BY at_ms, tie
     ) AS transition`,
    values,
  );
  for (const event of events) histories.get(event.key)?.events.push(event);
  for (const row of rows) histories.get(row.key)?.rows.push(row);
  return answers;
}

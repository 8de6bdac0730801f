// The table `waiting_events`: what was too much work for its batch, and waits for a repair in steps.

import { compareEvents, type Arrival } from '#timeline';
import { bulkInput, isDataFault, queryCount, type JointStatement, type Sql } from '../database/index.js';
import { packSegment, unpackSegment, type Share } from '../packing/index.js';
import { failure, type SetAside } from './set-aside.js';
import { fillIn, readSegment } from './shared-values.js';

/** Signalled when a device begins to wait. */
export const REPAIRS_TOPIC = 'repairs';
/** The id of the row that a repair goes on with. It may have no events: then the timeline is only to be brought up to now. */
const CURRENT = 0;
/** A repair takes on rows until they pass this size, which is some 2,000 events. */
const MAX_TAKEN_BYTES = 16_000;
const MAX_TAKEN_ROWS = 500;

const rows = bulkInput<{ deviceId: string; isCurrent: boolean; packed: Uint8Array }>({
  device_id: ['text', ({ deviceId }) => deviceId],
  is_current: ['boolean', ({ isCurrent }) => isCurrent],
  packed: ['bytea', ({ packed }) => packed],
});

export class WaitingWrites {
  readonly deviceIds: string[] = [];
  private readonly rows = rows.gather();

  constructor(private readonly share: Share) {}

  add(deviceId: string, events: readonly Arrival[], isCurrent = events.length === 0): void {
    this.deviceIds.push(deviceId);
    this.rows.add({ deviceId, isCurrent, packed: packSegment({ start: null, events, transitions: [] }, this.share) });
  }

  join(statement: JointStatement): void {
    statement.addBulk(
      'waiting',
      this.rows,
      `INSERT INTO waiting_events (device_id, id, packed)
       SELECT device_id, CASE WHEN is_current THEN ${CURRENT} ELSE nextval('waiting_events_id_seq') END, packed
       FROM ${rows.table} ON CONFLICT DO NOTHING`,
    );
  }
}

/** SQL for the oldest rows of the device `$1` that meet a condition, up to a limit of size. */
function oldestRows(condition: string): string {
  return `SELECT id, packed FROM (
    SELECT id, packed, sum(octet_length(packed)) OVER (ORDER BY id) - octet_length(packed) AS bytes_before
    FROM waiting_events WHERE device_id = $1 AND ${condition} ORDER BY id LIMIT ${MAX_TAKEN_ROWS}
  ) AS oldest WHERE bytes_before < ${MAX_TAKEN_BYTES}`;
}

function takeRows(sql: Sql, deviceId: string, onlyCurrent: boolean): Promise<{ packed: Uint8Array }[]> {
  const taken = `SELECT id FROM (${oldestRows(onlyCurrent ? `id = ${CURRENT}` : 'true')}) AS taken`;
  return sql.query(`DELETE FROM waiting_events WHERE device_id = $1 AND id IN (${taken}) RETURNING packed`, [deviceId]);
}

/** Removes and gives the oldest events that wait for a locked device, or only those of the repair under way. */
export async function takeWaiting(sql: Sql, deviceId: string, onlyCurrent: boolean): Promise<Arrival[]> {
  const events: (readonly Arrival[])[] = [];
  for (const { packed } of await takeRows(sql, deviceId, onlyCurrent))
    events.push((await readSegment(sql, packed)).events);
  return events.flat();
}

/**
 * Removes what `takeWaiting` would give, as entries that failed with `error`. A row that cannot be read is kept as its
 * bytes. Gives none if there are no events.
 */
export async function giveUpWaiting(
  sql: Sql,
  deviceId: string,
  onlyCurrent: boolean,
  error: unknown,
): Promise<SetAside[]> {
  const events: (readonly Arrival[])[] = [];
  const unreadable: SetAside[] = [];
  for (const { packed } of await takeRows(sql, deviceId, onlyCurrent)) {
    try {
      events.push((await readSegment(sql, packed)).events);
    } catch (cause) {
      if (!isDataFault(cause)) throw cause;
      const bytes = Buffer.from(packed).toString('base64');
      unreadable.push(failure(deviceId, [], `Waiting events cannot be read. ${String(cause)} In base64: ${bytes}`));
    }
  }
  return events.some(({ length }) => length > 0)
    ? [failure(deviceId, events.flat(), error), ...unreadable]
    : unreadable;
}

/** The latest of the events of one type that wait for a locked device. It reads a few rows at a time. */
export async function findLatestWaiting(sql: Sql, deviceId: string, type: string): Promise<Arrival | undefined> {
  let latest: Arrival | undefined;
  for (let after: number | undefined = CURRENT - 1; after !== undefined;) {
    const page: { id: number; packed: Uint8Array }[] = await sql.query(
      `SELECT id::float8, packed FROM (${oldestRows('id > $2')}) AS page ORDER BY 1`,
      [deviceId, after],
    );
    const events = page.flatMap(({ packed }) => unpackSegment(packed).events).filter(({ body }) => body.type === type);
    latest = events
      .concat(latest ?? [])
      .sort(compareEvents)
      .at(-1);
    after = page.at(-1)?.id;
  }
  await fillIn(sql, [latest?.body ?? null]);
  return latest;
}

/** Those of the devices that wait for a repair. */
export async function whichWait(sql: Sql, ids: readonly string[]): Promise<Set<string>> {
  const found = await sql.query<{ id: string }>(
    'SELECT DISTINCT device_id AS id FROM waiting_events WHERE device_id = ANY($1::text[])',
    [ids],
  );
  return new Set(found.map(({ id }) => id));
}

/** The device after `afterId` that waits for a repair, or else the first, so that each gets its turn. */
export async function nextToRepair(sql: Sql, afterId = ''): Promise<string | null> {
  const [row] = await sql.query<{ id: string | null }>(
    `SELECT coalesce((SELECT min(device_id) FROM waiting_events WHERE device_id > $1),
       (SELECT min(device_id) FROM waiting_events)) AS id`,
    [afterId],
  );
  return row?.id ?? null;
}

/** The id of the newest row that waits for any of the devices, or null if none does. Only those up to `lastId` count. */
export async function newestWaiting(sql: Sql, ids: readonly string[], lastId = Number.MAX_SAFE_INTEGER) {
  const [row] = await sql.query<{ id: number | null }>(
    'SELECT max(id)::float8 AS id FROM waiting_events WHERE device_id = ANY($1::text[]) AND id <= $2',
    [ids, lastId],
  );
  return row?.id ?? null;
}

export function countWaitingDevices(sql: Sql): Promise<number> {
  return queryCount(sql, 'SELECT count(DISTINCT device_id)::int FROM waiting_events');
}

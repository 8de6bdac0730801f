// The history of the lists that devices report. The log has it too, but is pruned, and has no index by type.

import { createHash } from 'node:crypto';
import type { ListEvent } from '#rules';
import type { TimelineEvent } from '#timeline';
import type { Period } from '#timeline/digest';
import { bulkInput, readWithin, type Sql } from '../database/index.js';

const MAX_READ_BYTES = 8 * 1024 * 1024;

/** What one list event says of the lists that lift Doze. Null is for what it does not tell. */
export interface PastListEvent {
  deviceKey: number;
  at: number;
  /** The hash of a system list. Those are long, and a whole model shares one. */
  system: string | null;
  user: string[] | null;
  /** A package that was uninstalled. */
  removed: string | null;
}

type NewListEvent = PastListEvent & Pick<TimelineEvent, 'seq' | 'tie'>;

const newListEvents = bulkInput<NewListEvent>({
  device_key: ['int', ({ deviceKey }) => deviceKey],
  at_ms: ['bigint', ({ at }) => at],
  seq: ['bigint', ({ seq }) => seq],
  tie: ['int', ({ tie }) => tie],
  system_hash: ['text', ({ system }) => system],
  user_list: ['jsonb', ({ user }) => user && JSON.stringify(user)],
  removed: ['text', ({ removed }) => removed],
});

const newLists = bulkInput<readonly [hash: string, packages: string[]]>({
  hash: ['text', ([hash]) => hash],
  packages: ['jsonb', ([, packages]) => JSON.stringify(packages)],
});

/** Called in the transaction that stores these list events in the log. */
export async function addToListHistory(
  sql: Sql,
  arrivals: readonly { key: number; listEvents: readonly (TimelineEvent & ListEvent)[] }[],
): Promise<void> {
  const systemLists = new Map<string, string[]>();
  function hashOf(packages: string[]): string {
    const hash = createHash('sha256').update(packages.join()).digest('base64');
    systemLists.set(hash, packages);
    return hash;
  }
  const rows = arrivals.flatMap(({ key, listEvents }) =>
    listEvents.map(({ at, seq, tie, body }): NewListEvent => {
      const listEvent = { deviceKey: key, at, seq, tie, system: null, user: null, removed: null };
      if (body.type === 'packageRemoved') return { ...listEvent, removed: body.package };
      return { ...listEvent, system: body.system ? hashOf(body.system) : null, user: body.user ?? null };
    }),
  );
  if (rows.length === 0) return;
  await sql.query(
    `INSERT INTO system_lists (${newLists.names}) SELECT * FROM ${newLists.table} ORDER BY hash ON CONFLICT DO NOTHING`,
    newLists.valuesOf([...systemLists]),
  );
  await sql.query(
    `INSERT INTO list_reports (${newListEvents.names}) SELECT * FROM ${newListEvents.table}`,
    newListEvents.valuesOf(rows),
  );
}

/**
 * The list events that bear on a period, each device's in their order. They begin with the last one before the period
 * that gave both lists, and leave out any that repeats the one before. Null if they are too many to hold.
 */
export function readPastListEvents(
  sql: Sql,
  deviceKeys: readonly number[],
  { from, to }: Period,
): Promise<PastListEvent[] | null> {
  const select = `SELECT key AS "deviceKey", at_ms::float8 AS at, system_hash AS system, user_list AS user, removed, place::int
     FROM unnest($1::int[]) AS key, LATERAL (
       SELECT *, row_number() OVER in_order AS place, (system_hash, user_list, removed) IS DISTINCT FROM
         (lag(system_hash) OVER in_order, lag(user_list) OVER in_order, lag(removed) OVER in_order) AS is_news
       FROM list_reports
       WHERE device_key = key AND at_ms < $3 AND at_ms >= (
         SELECT coalesce(max(at_ms), 0) FROM list_reports
         WHERE device_key = key AND at_ms <= $2 AND system_hash IS NOT NULL AND user_list IS NOT NULL
       )
       WINDOW in_order AS (ORDER BY at_ms, seq NULLS FIRST, tie, id)
     ) AS list_events
     WHERE is_news`;
  const bytes = '200 + coalesce(octet_length(found.user::text), 0)';
  return readWithin(sql, { select, bytes, order: 'place' }, [`{${deviceKeys.join()}}`, from, to], MAX_READ_BYTES);
}

/** By hash. Null if they are too many to hold. */
export async function readSystemLists(sql: Sql, hashes: readonly string[]): Promise<Map<string, string[]> | null> {
  const rows = await readWithin<{ hash: string; packages: string[] }>(
    sql,
    {
      select: 'SELECT hash, packages FROM system_lists WHERE hash = ANY($1::text[])',
      bytes: 'octet_length(packages::text)',
    },
    [hashes],
    MAX_READ_BYTES,
  );
  return rows && new Map(rows.map(({ hash, packages }) => [hash, packages]));
}

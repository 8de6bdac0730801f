import { listsOf, type ListEvent, type ReportedLists, listEventsThatMatter } from '#rules';
import { orderEvents, type TimelineEvent } from '#timeline';
import { bulkInput, JointStatement, type Sql } from '../database/index.js';
import { type FleetFilter, placementSql } from '../devices/filter.js';
import { appendToFeed } from '../feed/index.js';
import { checkVersion } from '../packing/index.js';
import { SharedWrites } from '../timelines/index.js';

const FORMAT_VERSION = 1;

type TimedListEvent = TimelineEvent & ListEvent;

export interface Reported {
  lists: ReportedLists;
  /** The time of the newest list event. */
  atMs: number;
}

export function isListEvent(event: TimelineEvent): event is TimedListEvent {
  return event.body.type === 'whitelist' || event.body.type === 'packageRemoved';
}

async function readListEvents(sql: Sql, keys: readonly number[]): Promise<Map<number, TimedListEvent[]>> {
  const rows = await sql.query<{ key: number; lists: { version: number; events: TimedListEvent[] } }>(
    'SELECT device_key AS key, lists FROM device_reports WHERE device_key = ANY($1::int[])',
    [keys],
  );
  for (const { lists } of rows) checkVersion("A device's reported whitelist", lists.version, FORMAT_VERSION);
  return new Map(rows.map(({ key, lists }) => [key, lists.events]));
}

/** By device key, for those that have sent a list. */
export async function findReportedLists(sql: Sql, keys: readonly number[]): Promise<Map<number, Reported>> {
  const reported = new Map<number, Reported>();
  for (const [key, events] of await readListEvents(sql, keys)) {
    const lists = listsOf(events);
    if (lists) reported.set(key, { lists, atMs: events.at(-1)?.at ?? 0 });
  }
  return reported;
}

type ListHashes = Record<'user' | 'system' | 'exceptIdle', string | null>;

const savedListEvents = bulkInput<{ key: number; events: TimedListEvent[] } & ListHashes>({
  device_key: ['int', ({ key }) => key],
  lists: ['jsonb', ({ events }) => JSON.stringify({ version: FORMAT_VERSION, events })],
  user_hash: ['text', ({ user }) => user],
  system_hash: ['text', ({ system }) => system],
  except_idle_hash: ['text', ({ exceptIdle }) => exceptIdle],
});

/** Merges new list events, which may be none, into those of locked devices. */
export async function saveListEvents(
  sql: Sql,
  arrivals: readonly { id: string; key: number; listEvents: readonly TimedListEvent[] }[],
): Promise<void> {
  const stored = await readListEvents(
    sql,
    arrivals.map(({ key }) => key),
  );
  const shared = new SharedWrites();
  const hashOf = (list?: string[] | null) => (list ? shared.share(list) : null);
  const merged = arrivals
    .filter(({ key, listEvents }) => listEvents.length > 0 || !stored.has(key))
    .map(({ id, key, listEvents }) => {
      const before = stored.get(key) ?? [];
      const arrived = listEvents.map(({ at, seq, source, tie, body }) => ({ at, seq, source, tie, body }));
      const events = listEventsThatMatter(orderEvents([...before, ...arrived]));
      const lists = listsOf(events);
      const hashes = {
        user: hashOf(lists?.user),
        system: hashOf(lists?.system),
        exceptIdle: hashOf(lists?.exceptIdle),
      };
      return { id, key, events, ...hashes, changed: JSON.stringify(listsOf(before)) !== JSON.stringify(lists) };
    });
  if (merged.length === 0) return;

  const statement = new JointStatement();
  shared.join(statement);
  statement.add(
    'saved',
    `INSERT INTO device_reports (${savedListEvents.names}) SELECT * FROM ${savedListEvents.table}
     ON CONFLICT (device_key) DO UPDATE SET (lists, user_hash, system_hash, except_idle_hash) =
       (excluded.lists, excluded.user_hash, excluded.system_hash, excluded.except_idle_hash)`,
    savedListEvents.valuesOf(merged),
  );
  await statement.run(sql);
  await appendToFeed(
    sql,
    merged
      .filter(({ changed }) => changed)
      .map(({ id }) => ({ kind: 'whitelist', deviceId: id, group: null, detail: { change: 'report' } })),
  );
}

/** Devices that have reported anything, in order of key, after the key `after`. */
export async function findDevicesWithLists(
  sql: Sql,
  filter: FleetFilter,
  page: { after: number; limit: number },
): Promise<{ id: string; key: number }[]> {
  const values: unknown[] = [page.after, page.limit];
  return sql.query(
    `SELECT id, key FROM device_reports JOIN devices ON key = device_key
     WHERE device_key > $1 AND key > $1 AND ${placementSql(filter, values)}
     ORDER BY device_key LIMIT $2`,
    values,
  );
}

/** How many devices there are, and how many of them have never sent a list. */
export async function countUnreported(sql: Sql, filter: FleetFilter): Promise<{ devices: number; unreported: number }> {
  const values: unknown[] = [];
  const [counts] = await sql.query<{ devices: number; unreported: number }>(
    `SELECT count(*)::int AS devices,
       count(*) FILTER (WHERE coalesce(user_hash, system_hash, except_idle_hash) IS NULL)::int AS unreported
     FROM devices LEFT JOIN device_reports ON device_key = key WHERE ${placementSql(filter, values)}`,
    values,
  );
  return counts ?? { devices: 0, unreported: 0 };
}

// A consumer follows the feed with a cursor, a row of `feed_cursors`, which moves in the transaction of its work.

import { queryCount, type Database, type Sql } from '../database/index.js';
import { readFeed, sequenceFeed, type Change } from './feed.js';

/** A change holds from one entry to a thousand, so each read is sized by the one before. */
const ENTRIES_PER_READ = 2000;
const FIRST_CHANGES_READ = 8;

/** What one transaction gathers from the feed in memory, to write it once. */
export interface Round {
  take(change: Change): void;
  /** Whether it holds as much as memory should. */
  isFull(): boolean;
  write(): Promise<void>;
}

export interface Consumer<Access extends Sql = Sql> {
  cursor: string;
  /** Runs a round in the kind of transaction that this consumer needs. */
  transact(database: Database, work: (access: Access) => Promise<number>): Promise<number>;
  begin(access: Access): Round | Promise<Round>;
}

/**
 * Gives a consumer every change that has committed so far, each exactly once, however many processes call this. If
 * another is at it, this one waits.
 */
export async function catchUp<Access extends Sql>(
  database: Database,
  consumer: Consumer<Access>,
  signal?: AbortSignal,
): Promise<void> {
  const [{ position, committed } = { position: null, committed: 0 }] = await database.query<{
    position: number | null;
    committed: number;
  }>(
    `SELECT (SELECT position::float8 FROM feed_cursors WHERE name = $1) AS position,
       (position + (SELECT count(*) FROM changes WHERE position IS NULL))::float8 AS committed
     FROM feed_cursors WHERE name = 'head'`,
    [consumer.cursor],
  );
  if (position === null) await advanceCursor(database, consumer.cursor, 0);

  const start = position ?? 0;
  for (let reached = start, target = committed; reached < target && !signal?.aborted;) {
    const head = await sequenceFeed(database);
    // A change that commits meanwhile can be numbered ahead of those counted above, and so push them further out.
    if (reached === start) target = Math.max(target, head);
    const next = await consumer.transact(database, (access) => runRound(access, consumer, head));
    if (next === reached) return;
    reached = next;
  }
}

/** Gives the cursor's new position. */
async function runRound<Access extends Sql>(access: Access, consumer: Consumer<Access>, head: number): Promise<number> {
  let position = (await lockCursor(access, consumer.cursor)) ?? head;
  if (position >= head) return position;

  const round = await consumer.begin(access);
  for (let limit = FIRST_CHANGES_READ; position < head && !round.isFull();) {
    const changes = await readFeed(access, position, limit);
    // Retention waits for every cursor, so only a new one may find that the oldest changes have gone.
    if (position > 0 && changes[0]?.position !== position + 1) {
      throw new Error(`The feed has lost change ${position + 1}, which ${consumer.cursor} has yet to read.`);
    }
    for (const change of changes) round.take(change);
    const entryCount = changes.reduce((count, { entries }) => count + entries.length, 0);
    limit = Math.ceil((ENTRIES_PER_READ * changes.length) / Math.max(entryCount, changes.length));
    position = changes.at(-1)?.position ?? head;
  }
  await round.write();
  await advanceCursor(access, consumer.cursor, position);
  return position;
}

/** Holds the consumer back until the transaction ends, and gives the position that it has reached. */
export async function lockCursor(sql: Sql, cursor: string): Promise<number | undefined> {
  const [row] = await sql.query<{ position: number }>(
    'SELECT position::float8 FROM feed_cursors WHERE name = $1 FOR UPDATE',
    [cursor],
  );
  return row?.position;
}

/** Creates the cursor if need be, locks it, and moves it to `position` unless it is further on. */
export async function advanceCursor(sql: Sql, cursor: string, position: number): Promise<void> {
  await sql.query(
    `INSERT INTO feed_cursors (name, position) VALUES ($1, $2)
     ON CONFLICT (name) DO UPDATE SET position = greatest(feed_cursors.position, excluded.position)`,
    [cursor, position],
  );
}

/** Whether a consumer has had every change whose transaction began before `time`. */
export async function isCompleteBefore(sql: Sql, { cursor }: Pick<Consumer, 'cursor'>, time: number): Promise<boolean> {
  const unread = await sql.query(
    `SELECT FROM (
       SELECT created_at FROM changes WHERE position = (SELECT position + 1 FROM feed_cursors WHERE name = $1)
       UNION ALL SELECT created_at FROM changes WHERE position IS NULL
     ) AS oldest WHERE created_at < $2 LIMIT 1`,
    [cursor, new Date(time)],
  );
  return unread.length === 0;
}

/** How far the slowest consumer of the feed is behind. Those changes cannot be pruned. */
export function countUnreadChanges(sql: Sql): Promise<number> {
  return queryCount(sql, 'SELECT (max(position) - min(position))::float8 AS count FROM feed_cursors');
}

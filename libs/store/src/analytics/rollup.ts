import type { Database, Sql } from '../database/index.js';
import { readFeed, sequenceFeed, type FeedEntry } from '../feed/index.js';

/** A change holds from one entry to a thousand, so each read is sized by the one before. */
const ENTRIES_PER_READ = 2000;
const FIRST_CHANGES_READ = 8;

/** What one transaction gathers from the feed in memory, to write it once. */
export interface Round {
  take(entry: FeedEntry): void;
  /** Whether it holds as much as memory should. */
  isFull(): boolean;
  write(): Promise<void>;
}

/** Tables that follow the change feed. */
export interface Rollup {
  /** The name of its row in `feed_cursors`. */
  cursor: string;
  begin(sql: Sql): Round | Promise<Round>;
}

/**
 * Applies every change that has committed so far, each exactly once, however many processes call this. If another is at
 * it, this one waits. Unlike `consumeFeed` it gathers many reads in one transaction, so a row that a hundred changes
 * touch is written once.
 */
export async function catchUp(database: Database, rollup: Rollup, signal?: AbortSignal): Promise<void> {
  const [{ position, committed } = { position: 0, committed: 0 }] = await database.query<{
    position: number;
    committed: number;
  }>(
    `SELECT own.position::float8, (head.position + (SELECT count(*) FROM changes WHERE position IS NULL))::float8 AS committed
     FROM feed_cursors AS own, feed_cursors AS head WHERE own.name = $1 AND head.name = 'head'`,
    [rollup.cursor],
  );
  for (let reached = position, target = committed; reached < target && !signal?.aborted;) {
    const head = await sequenceFeed(database);
    // A change that commits meanwhile can be numbered ahead of those counted above, and so push them further out.
    if (reached === position) target = Math.max(target, head);
    const next = await database.batch((sql) => runRound(sql, rollup, head));
    if (next === reached) return;
    reached = next;
  }
}

/** Whether a rollup holds every change whose transaction began before `time`. */
export async function isCompleteBefore(sql: Sql, rollup: Rollup, time: number): Promise<boolean> {
  const unread = await sql.query(
    `SELECT FROM (
       SELECT created_at FROM changes WHERE position = (SELECT position + 1 FROM feed_cursors WHERE name = $1)
       UNION ALL SELECT created_at FROM changes WHERE position IS NULL
     ) AS oldest WHERE created_at < $2 LIMIT 1`,
    [rollup.cursor, new Date(time)],
  );
  return unread.length === 0;
}

/** Takes the right to write a rollup until the transaction ends, and gives the position that it has reached. */
export async function lockCursor(sql: Sql, cursor: string): Promise<number | undefined> {
  const [row] = await sql.query<{ position: number }>(
    'SELECT position::float8 FROM feed_cursors WHERE name = $1 FOR UPDATE',
    [cursor],
  );
  return row?.position;
}

/** Gives the cursor's new position. */
async function runRound(sql: Sql, rollup: Rollup, head: number): Promise<number> {
  let position = (await lockCursor(sql, rollup.cursor)) ?? head;
  if (position >= head) return position;

  // A commit that a crash loses takes the cursor back with it, so there is no need to wait for the disk.
  await sql.query('SET LOCAL synchronous_commit = off');
  const round = await rollup.begin(sql);
  for (let limit = FIRST_CHANGES_READ; position < head && !round.isFull();) {
    const changes = await readFeed(sql, position, limit);
    if (changes[0]?.position !== position + 1)
      throw new Error(`The feed has lost change ${position + 1}, which the rollup ${rollup.cursor} has yet to read.`);
    const entries = changes.flatMap((change) => change.entries);
    for (const entry of entries) round.take(entry);
    limit = Math.ceil((ENTRIES_PER_READ * changes.length) / Math.max(entries.length, changes.length));
    position += changes.length;
  }
  await round.write();
  await sql.query('UPDATE feed_cursors SET position = $2 WHERE name = $1', [rollup.cursor, position]);
  return position;
}

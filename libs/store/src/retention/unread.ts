import type { Sql } from '../database/index.js';

/** How far the slowest consumer of the feed is behind. Those changes cannot be pruned. */
export async function countUnreadChanges(sql: Sql): Promise<number> {
  const [row] = await sql.query<{ count: number }>(
    'SELECT (max(position) - min(position))::float8 AS count FROM feed_cursors',
  );
  return row?.count ?? 0;
}

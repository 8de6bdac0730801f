import type { Database } from '../database/index.js';

/**
 * Claims the next devices of the present pass over the fleet, or begins another pass if `intervalMs` have gone by since
 * the last began. Gives none between passes. Devices newer than `createdBefore` have nothing old, and are passed over.
 */
export function claimDevicesToPrune(
  database: Database,
  { now, intervalMs, createdBefore, limit }: { now: number; intervalMs: number; createdBefore: number; limit: number },
): Promise<string[]> {
  return database.batch(async (sql) => {
    const [pass] = await sql.query<{ reachedKey: number | null }>(
      `SELECT reached_key AS "reachedKey" FROM pruning_passes
       WHERE name = 'timelines' AND (reached_key IS NOT NULL OR started_ms <= $1) FOR UPDATE SKIP LOCKED`,
      [now - intervalMs],
    );
    if (!pass) return [];
    const devices = await sql.query<{ id: string; key: number }>(
      'SELECT id, key FROM devices WHERE key > $1 AND created_at < $2 ORDER BY key LIMIT $3',
      [pass.reachedKey ?? 0, new Date(createdBefore), limit],
    );
    await sql.query(
      `UPDATE pruning_passes SET reached_key = $1, started_ms = coalesce($2, started_ms) WHERE name = 'timelines'`,
      [devices[limit - 1]?.key ?? null, pass.reachedKey === null ? now : null],
    );
    return devices.map(({ id }) => id);
  });
}

import type { Sql } from '../database/index.js';

const MAX_SIGN_OFFS = 100;

export interface StoredImportSite {
  endedAt: number | null;
  overlaps: boolean;
  signOffs: number[];
}

/**
 * What a device's log holds where an import from `source` would land, from `from` to `to` inclusive.
 *
 * Admin events do not overlap, since they never end `unknown`. Nor does a sign-off at `to` need to be undone.
 */
export async function readImportSite(
  sql: Sql,
  deviceId: string,
  { source, from, to }: { source: string; from: number; to: number },
): Promise<StoredImportSite> {
  const [site] = await sql.query<StoredImportSite>(
    `SELECT
       (SELECT at_ms::float8 FROM events WHERE device_key = key AND source = $2 ORDER BY at_ms DESC LIMIT 1) AS "endedAt",
       EXISTS (
         SELECT FROM events WHERE device_key = key AND at_ms BETWEEN $3 AND $4 AND source IS DISTINCT FROM $2
           AND body ->> 'type' NOT IN ('policy', 'adminCommand', 'commandAck')
       ) AS overlaps,
       ARRAY(
         SELECT DISTINCT at_ms::float8 FROM events
         WHERE device_key = key AND at_ms > $3 AND at_ms < $4 AND body ->> 'type' = 'signOff'
         ORDER BY 1 LIMIT ${MAX_SIGN_OFFS}
       ) AS "signOffs"
     FROM device_states WHERE id = $1`,
    [deviceId, source, from, to],
  );
  return site ?? { endedAt: null, overlaps: false, signOffs: [] };
}

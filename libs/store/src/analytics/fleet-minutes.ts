// The time that a fleet spends in a mode is linear in its entries and exits. So a minute needs only their net number and
// the sum of their times, a repair is a subtraction, and an interval that is still open needs no write at all.

import { MODES, type Mode } from '#doze';
import { emptyModeTimes, MINUTE_MS, MODE_OF_PHASE, type Edges, type Mark, type ModeTimes } from '#timeline/digest';
import { bulkInput, type Sql } from '../database/index.js';

interface Flow {
  startMs: number;
  mode: Mode;
  net: number;
  offsetMs: number;
}

const flows = bulkInput<Flow>({
  start_ms: ['bigint', ({ startMs }) => startMs],
  mode: ['doze_mode', ({ mode }) => mode],
  net: ['int', ({ net }) => net],
  offset_ms: ['bigint', ({ offsetMs }) => offsetMs],
});

/** What a round adds to `fleet_minutes` and `fleet_modes`. */
export class FleetFlows {
  private readonly flows = new Map<number, Flow>();
  private readonly totals = emptyModeTimes();

  get size(): number {
    return this.flows.size;
  }

  /** A device is `unknown` from the beginning of time until its first change. */
  countDevice(sign: 1 | -1): void {
    this.totals.unknown += sign;
  }

  /** Adds, or takes back, changes that follow the phase `opening`. */
  countChanges(opening: number, changes: readonly Mark[], sign: 1 | -1): void {
    let left = opening;
    for (const { at, phase } of changes) {
      this.count(at, left, -sign);
      this.count(at, phase, sign);
      left = phase;
    }
  }

  private count(at: number, phase: number, net: number): void {
    const mode = MODE_OF_PHASE[phase] ?? 'unknown';
    const minute = Math.floor(at / MINUTE_MS);
    const place = minute * MODES.length + MODES.indexOf(mode);
    let flow = this.flows.get(place);
    if (!flow) this.flows.set(place, (flow = { startMs: minute * MINUTE_MS, mode, net: 0, offsetMs: 0 }));
    flow.net += net;
    flow.offsetMs += net * (at - flow.startMs);
    this.totals[mode] += net;
  }

  async write(sql: Sql): Promise<void> {
    const changed = [...this.flows.values()].filter(({ net, offsetMs }) => net !== 0 || offsetMs !== 0);
    await sql.query(
      `INSERT INTO fleet_minutes AS stored (${flows.names}) SELECT * FROM ${flows.table}
       ON CONFLICT (start_ms, mode) DO UPDATE
       SET net = stored.net + excluded.net, offset_ms = stored.offset_ms + excluded.offset_ms`,
      flows.valuesOf(changed),
    );
    await sql.query(
      `INSERT INTO fleet_modes (mode, devices) SELECT * FROM unnest($1::doze_mode[], $2::int[])
       ON CONFLICT (mode) DO UPDATE SET devices = fleet_modes.devices + excluded.devices`,
      [MODES, MODES.map((mode) => this.totals[mode])],
    );
  }
}

/** The whole fleet's time in each mode, a bucket an item. Every edge must be a whole minute. */
export async function readFleetResidency(sql: Sql, edges: Edges): Promise<{ devices: number; buckets: ModeTimes[] }> {
  // One statement, so that both tables are seen at the same moment. Bucket -1 holds the totals.
  const rows = await sql.query<{ bucket: number; mode: Mode; net: number; offsetMs: number }>(
    `SELECT place - 1 AS bucket, mode::text, sum(net)::float8 AS net,
       sum(net * (start_ms - ($1::bigint[])[place]) + offset_ms)::float8 AS "offsetMs"
     FROM (SELECT *, width_bucket(start_ms, $1::bigint[]) AS place FROM fleet_minutes WHERE start_ms >= $2) AS placed
     GROUP BY place, mode
     UNION ALL SELECT -1, mode::text, devices, 0 FROM fleet_modes`,
    [edges, edges[0]],
  );

  // Going back from the totals gives the devices in each mode at the first edge, without reading what came before it.
  const present = emptyModeTimes();
  for (const { bucket, mode, net } of rows) present[mode] += bucket < 0 ? net : -net;

  const flowOf = new Map(rows.map((row) => [`${row.bucket} ${row.mode}`, row]));
  const buckets = edges.slice(1).map((end, bucket) => {
    const lengthMs = end - (edges[bucket] ?? end);
    const ms = emptyModeTimes();
    for (const mode of MODES) {
      const { net = 0, offsetMs = 0 } = flowOf.get(`${bucket} ${mode}`) ?? {};
      present[mode] += net;
      ms[mode] = present[mode] * lengthMs - offsetMs;
    }
    return ms;
  });
  return { devices: MODES.reduce((sum, mode) => sum + present[mode], 0), buckets };
}

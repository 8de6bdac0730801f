import {
  Amendment,
  checkDigestFormat,
  DIGEST_FORMAT,
  marksOf,
  PHASE,
  phaseOf,
  totalsOf,
  unpackMarks,
  type DayDigest,
} from '#timeline/digest';
import { bulkInput, groupBy, type Sql } from '../database/index.js';
import type { FeedEntry, RepairEntry, TimelineEntry } from '../feed/index.js';
import { FleetFlows } from './fleet-minutes.js';
import { readEndingReasons, ReasonCodes } from './reasons.js';
import { rollup, type RollupRound } from './rollup.js';

/** With these a round holds some 30 MB. */
const MAX_MARKS_IN_ROUND = 120_000;
const MAX_DEVICES_IN_ROUND = 25_000;
const MAX_MINUTES_IN_ROUND = 100_000;
const DEVICES_PER_STATEMENT = 1000;

type Keyed<Item> = readonly [key: number, item: Item];

const amended = bulkInput<Keyed<Amendment>>({
  key: ['int', ([key]) => key],
  first_day: ['int', ([, { firstDay }]) => firstDay],
});

const digests = bulkInput<Keyed<DayDigest>>({
  key: ['int', ([key]) => key],
  day: ['int', ([, { day }]) => day],
  totals: ['bytea', ([, { changes }]) => totalsOf(changes)],
  changes: ['bytea', ([, { changes }]) => changes],
  descents: ['bytea', ([, { descents }]) => descents],
  endings: ['bytea', ([, { endings }]) => endings],
});

/** Each device's digests, and the fleet's minutes. */
export const digestRollup = rollup(
  'digests',
  async (sql) => new DigestRound(sql, new ReasonCodes(await readEndingReasons(sql))),
);

class DigestRound implements RollupRound {
  private readonly amendments = new Map<number, Amendment>();
  private readonly deleted: { key: number; deviceId: string }[] = [];
  private readonly fleet = new FleetFlows();
  private markCount = 0;

  constructor(
    private readonly sql: Sql,
    private readonly reasons: ReasonCodes,
  ) {}

  take(entry: FeedEntry): void {
    if (entry.kind === 'timeline' || entry.kind === 'repair') this.revise(entry);
    else if (entry.kind === 'device' && entry.change === 'registered') this.fleet.countDevice(1);
    else if (entry.kind === 'device' && entry.change === 'deleted') this.deleted.push(entry);
  }

  isFull(): boolean {
    return (
      this.markCount >= MAX_MARKS_IN_ROUND ||
      this.amendments.size >= MAX_DEVICES_IN_ROUND ||
      this.fleet.size >= MAX_MINUTES_IN_ROUND
    );
  }

  async write(): Promise<void> {
    const amendments = [...this.amendments].sort(([a], [b]) => a - b);
    while (amendments.length > 0) await this.amend(amendments.splice(0, DEVICES_PER_STATEMENT));
    // A key is never used again, so a deletion can wait until all that came before it has been written.
    for (const { key, deviceId } of this.deleted) await this.forget(key, deviceId);
    await this.fleet.write(this.sql);
    await this.reasons.write(this.sql);
  }

  private revise(revision: TimelineEntry | RepairEntry): void {
    const { key, before } = revision;
    const removed = marksOf(before, revision.removed, this.reasons.codeOf);
    const added = marksOf(before, revision.added, this.reasons.codeOf);
    if (removed.changes.length === 0 && added.changes.length === 0) return;

    const amendment = this.amendments.get(key) ?? new Amendment();
    this.amendments.set(key, amendment);
    amendment.revise(removed, added, revision.kind === 'repair' ? revision.through : Infinity);
    this.fleet.countChanges(phaseOf(before), removed.changes, -1);
    this.fleet.countChanges(phaseOf(before), added.changes, 1);
    this.markCount += added.changes.length - (revision.kind === 'repair' ? 0 : removed.changes.length);
  }

  private async amend(amendments: readonly Keyed<Amendment>[]): Promise<void> {
    const rows = await this.sql.query<DayDigest & { key: number; format: number }>(
      `SELECT key, digest.* FROM ${amended.table}, LATERAL (
         SELECT day, format, changes, descents, endings FROM digests WHERE device_key = key AND day >= first_day ORDER BY day
       ) AS digest`,
      amended.valuesOf(amendments),
    );
    for (const { format } of rows) checkDigestFormat(format);
    const stored = groupBy(rows, ({ key }) => key);
    const days = amendments.flatMap(([key, amendment]) =>
      amendment.applyTo(stored.get(key) ?? []).map((digest): Keyed<DayDigest> => [key, digest]),
    );

    await this.save(days.filter(([, { changes }]) => changes.length > 0));
    await this.remove(days.filter(([, { changes }]) => changes.length === 0));
  }

  private async save(days: readonly Keyed<DayDigest>[]): Promise<void> {
    await this.sql.query(
      `INSERT INTO digests (device_key, day, format, totals, changes, descents, endings)
       SELECT key, day, ${DIGEST_FORMAT}, totals, changes, descents, endings FROM ${digests.table}
       ON CONFLICT (device_key, day) DO UPDATE
       SET (totals, changes, descents, endings) = (excluded.totals, excluded.changes, excluded.descents, excluded.endings)`,
      digests.valuesOf(days),
    );
  }

  private async remove(days: readonly Keyed<DayDigest>[]): Promise<void> {
    if (days.length === 0) return;
    await this.sql.query(
      `DELETE FROM digests USING ${digests.table} WHERE (digests.device_key, digests.day) = (input.key, input.day)`,
      digests.valuesOf(days),
    );
  }

  private async forget(key: number, deviceId: string): Promise<void> {
    const days = await this.sql.query<{ day: number; format: number; changes: Uint8Array }>(
      `WITH what_ifs AS (DELETE FROM what_ifs WHERE device_id = $2 AND NOT EXISTS (SELECT FROM devices WHERE id = $2)),
         reports AS (DELETE FROM list_reports WHERE device_key = $1),
         deleted AS (DELETE FROM digests WHERE device_key = $1 RETURNING day, format, changes)
       SELECT * FROM deleted ORDER BY day`,
      [key, deviceId],
    );
    for (const { format } of days) checkDigestFormat(format);
    const changes = days.flatMap((digest) => unpackMarks('changes', digest.day, digest.changes));
    this.fleet.countChanges(PHASE.unknown, changes, -1);
    this.fleet.countDevice(-1);
  }
}

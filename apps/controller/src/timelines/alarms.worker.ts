import { Background, Log } from '#platform/runtime';
import { Settings } from '#platform/settings';
import { AlarmQueue, SLOT_MS } from '#queue/alarms';
import { Database, ifDataFault } from '#store/database';
import { advanceDueApart } from '#store/set-aside';
import { advanceDue, earliestDue } from '#store/timelines';
import { SHARDS } from '#timeline';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { TimelineMetrics } from './timeline-metrics.js';

const DEVICES_PER_TRANSACTION = 1000;
/** The sweep leaves a deadline to its alarm for this long. */
const SWEEP_GRACE_MS = 10 * SLOT_MS;
const RETRY_DELAY_MS = 1000;

/** Records what timers do to devices that send nothing. */
@Injectable()
export class AlarmsWorker implements OnApplicationBootstrap {
  private readonly busyShards = new Set<number>();

  constructor(
    private readonly alarms: AlarmQueue,
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly background: Background,
    private readonly metrics: TimelineMetrics,
    private readonly log: Log,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    this.alarms.consume((shard) => this.ring(shard));
    const { sweepIntervalMs } = this.settings;
    if (sweepIntervalMs > 0) this.background.repeat('sweep', sweepIntervalMs, () => this.sweep());
    else await this.alarms.arm(SHARDS.map((shard) => ({ shard, dueAt: 0 })));
  }

  private async ring(shard: number): Promise<void> {
    try {
      await this.serve(shard);
    } catch (error) {
      this.log.failure('alarm failed', error);
      await this.alarms.arm([{ shard, dueAt: Date.now() + RETRY_DELAY_MS }]);
    }
  }

  /** The safety net: sets each shard's next alarm again, in case the queue lost it, and serves what is overdue. */
  private async sweep(): Promise<void> {
    for (const shard of SHARDS) {
      const dueAt = await earliestDue(this.database, shard);
      if (dueAt === null) continue;
      if (dueAt < Date.now() - SWEEP_GRACE_MS) this.metrics.swept.inc(await this.serve(shard));
      else await this.alarms.arm([{ shard, dueAt }]);
    }
  }

  private advanceSome(shard: number): ReturnType<typeof advanceDue> {
    const attempt = (advance: typeof advanceDue): ReturnType<typeof advanceDue> =>
      this.database.batch((sql) => advance(sql, shard, DEVICES_PER_TRANSACTION, this.settings.moment()));
    return attempt(advanceDue).catch(ifDataFault(() => attempt(advanceDueApart)));
  }

  /** Advances all of a shard's devices that are due, sets its next alarm, and gives how many there were. */
  private async serve(shard: number): Promise<number> {
    // Whoever is serving the shard looks for the next deadline afterwards, so nothing is missed.
    if (this.busyShards.has(shard)) return 0;
    this.busyShards.add(shard);
    let served = 0;
    try {
      let more = true;
      while (more && !this.background.signal.aborted) {
        const outcome = await this.advanceSome(shard);
        const now = Date.now();
        for (const dueAt of outcome.deadlines) this.metrics.alarmLateness.observe((now - dueAt) / 1000);
        this.metrics.count(outcome);
        served += outcome.deadlines.length;
        more = outcome.deadlines.length === DEVICES_PER_TRANSACTION;
      }
    } finally {
      this.busyShards.delete(shard);
    }

    const dueAt = await earliestDue(this.database, shard);
    if (dueAt !== null) await this.alarms.arm([{ shard, dueAt }]);
    return served;
  }
}

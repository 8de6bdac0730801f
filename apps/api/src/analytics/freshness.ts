import type { AnalyticsQuery } from '#contract';
import { Settings } from '#platform/settings';
import { AlarmQueue } from '#queue/alarms';
import { MINUTE_MS } from '#rules';
import { censusRollup, digestRollup } from '#store/analytics';
import { Database } from '#store/database';
import type { FleetFilter } from '#store/devices';
import { catchUp, type Consumer, isCompleteBefore } from '#store/feed';
import { advanceDevices, listDue } from '#store/timelines';
import { Injectable } from '@nestjs/common';
import { pageAskedFor, type Position } from './period-page.js';
import type { Period } from './periods.js';

/** How many unserved alarms a request serves itself. If there are more, it serves none: its answer ends where they begin. */
const MAX_ALARMS = { summary: 50, period: 2000 };

/** Makes the rollups exact before they are read, whatever the controllers have yet to do. */
@Injectable()
export class Freshness {
  /** For each rollup, the catching up that has begun, and the one that waits for it. */
  private readonly running = new Map<Consumer, Promise<void>>();
  private readonly waiting = new Map<Consumer, Promise<void>>();

  constructor(
    private readonly database: Database,
    private readonly alarms: AlarmQueue,
    private readonly settings: Settings,
  ) {}

  /** Makes the digests as current as a query asks. Gives the period that can be answered for, and where the page begins. */
  async prepare(query: AnalyticsQuery): Promise<{ period: Period; position: Position }> {
    const { period, position } = pageAskedFor(query);
    const isCurrentEnough = query.maxLagMs > 0 && (await this.isCompleteBefore(Date.now() - query.maxLagMs, query));
    return { period: isCurrentEnough ? period : await this.digests(period, query), position };
  }

  /** Brings the census up to date, and gives the time up to which it is complete. */
  async census(now: number, { device }: FleetFilter): Promise<number> {
    const completeUntil = await this.serveAlarms(now, MAX_ALARMS.summary, device);
    await this.catchUp(censusRollup);
    return completeUntil;
  }

  /** Brings the digests up to date, and gives the part of the period for which they are complete. */
  async digests({ from, to }: Period, { device }: FleetFilter): Promise<Period> {
    const completeUntil = await this.serveAlarms(to, MAX_ALARMS.period, device);
    await this.catchUp(digestRollup);
    // A whole minute keeps the query on the fleet's own rollup, just when the service is busiest.
    return { from, to: completeUntil < to ? Math.max(from, completeUntil - (completeUntil % MINUTE_MS)) : to };
  }

  private async isCompleteBefore(time: number, { device }: FleetFilter): Promise<boolean> {
    const overdue = await listDue(this.database, time, 1, device);
    return overdue.length === 0 && isCompleteBefore(this.database, digestRollup, time);
  }

  private async serveAlarms(until: number, limit: number, device?: string): Promise<number> {
    const due = await listDue(this.database, until, limit + 1, device);
    const [earliest] = due;
    if (!earliest) return until;
    if (due.length > limit) return earliest.dueAt - 1;
    const ids = due.map(({ id }) => id);
    const { wakeUps } = await this.database.batch((sql) => advanceDevices(sql, ids, this.settings.moment()));
    await this.alarms.arm(wakeUps);
    return until;
  }

  /** A run that has begun may miss the caller's change, so callers share the next. That takes one connection in all. */
  private catchUp(rollup: Consumer): Promise<void> {
    const start = (): Promise<void> => {
      const run = catchUp(this.database, rollup);
      this.waiting.delete(rollup);
      this.running.set(rollup, run);
      return run;
    };
    const next = this.waiting.get(rollup) ?? Promise.resolve(this.running.get(rollup)).then(start, start);
    this.waiting.set(rollup, next);
    return next;
  }
}

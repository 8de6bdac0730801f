import { setTimeout as delay } from 'node:timers/promises';
import { Background, Metrics } from '#platform/runtime';
import { Settings } from '#platform/settings';
import { AlarmQueue } from '#queue/alarms';
import { Database, Signals } from '#store/database';
import { continueRepair } from '#store/telemetry';
import { countWaitingDevices, nextToRepair, REPAIRS_TOPIC } from '#store/timelines';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { TimelineMetrics } from './timeline-metrics.js';

const POLL_INTERVAL_MS = 200;
/** A live event makes many trips to the stores, and without a rest each would wait for a part of the next step. */
const LONGEST_REST_MS = 50;

/** Does in short steps, beside the live traffic, what was too much work for a batch. Devices take turns. */
@Injectable()
export class RepairsWorker implements OnApplicationBootstrap {
  private lastId = '';

  constructor(
    private readonly database: Database,
    private readonly signals: Signals,
    private readonly alarms: AlarmQueue,
    private readonly settings: Settings,
    private readonly background: Background,
    private readonly timelineMetrics: TimelineMetrics,
    metrics: Metrics,
  ) {
    metrics.gauge('repairing_devices', 'Devices whose events wait for a repair in steps.', () =>
      countWaitingDevices(database),
    );
  }

  onApplicationBootstrap(): void {
    const demandStep = this.background.repeatOnDemand('repair', POLL_INTERVAL_MS, () => this.step());
    this.signals.on(REPAIRS_TOPIC, demandStep);
  }

  private async step(): Promise<boolean> {
    const id = await nextToRepair(this.database, this.lastId);
    if (id === null) return false;
    this.lastId = id;
    const startedAt = performance.now();
    const outcome = await this.database.batch((sql) => continueRepair(sql, id, this.settings.moment()));
    this.timelineMetrics.count(outcome);
    await this.alarms.arm(outcome.wakeUps);
    await delay(Math.min(performance.now() - startedAt, LONGEST_REST_MS));
    return true;
  }
}

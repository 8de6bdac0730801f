import { Readiness } from '#platform/health';
import { Background, Log, Metrics } from '#platform/runtime';
import { Settings } from '#platform/settings';
import { Database, endFrozenSessions } from '#store/database';
import { countUnreadChanges } from '#store/feed';
import { countFailedDevices } from '#store/set-aside';
import { earliestDue } from '#store/timelines';
import { SHARDS } from '#timeline';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';

const FROZEN_CHECK_INTERVAL_MS = 2000;

/** Watches that the controllers' work goes on: for readiness, for metrics, and to free what a frozen one holds. */
@Injectable()
export class Watchdog implements OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly background: Background,
    private readonly log: Log,
    settings: Settings,
    readiness: Readiness,
    metrics: Metrics,
  ) {
    const maxLagMs = settings.maxAlarmLagMs;
    const startedAt = performance.now();
    readiness.require('alarms', async () => {
      // Deadlines that passed while no controller ran are no fault of this one, until it has had its time to serve them.
      if (performance.now() - startedAt <= maxLagMs) return;
      if ((await this.alarmLagMs()) > maxLagMs) throw new Error('Alarms lag.');
    });
    metrics.gauge(
      'alarm_lag_seconds',
      'How long the oldest unserved deadline has been due.',
      async () => (await this.alarmLagMs()) / 1000,
    );
    metrics.gauge('failed_devices', 'Devices with something set aside because of an error.', () =>
      countFailedDevices(database),
    );
    metrics.gauge('feed_lag_changes', 'Changes that analytics or webhooks have yet to read.', () =>
      countUnreadChanges(database),
    );
  }

  onApplicationBootstrap(): void {
    this.background.repeat('check for frozen sessions', FROZEN_CHECK_INTERVAL_MS, async () => {
      const sessions = await endFrozenSessions(this.database);
      if (sessions > 0) this.log.logger.warn({ sessions }, 'ended the database sessions of a frozen process');
    });
  }

  private async alarmLagMs(): Promise<number> {
    const deadlines = await Promise.all(SHARDS.map((shard) => earliestDue(this.database, shard)));
    const now = Date.now();
    return Math.max(0, ...deadlines.map((dueAt) => now - (dueAt ?? now)));
  }
}

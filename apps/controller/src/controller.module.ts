import { Readiness } from '#platform/health';
import { Queues, settleWithin } from '#queue/connection';
import { Database } from '#store/database';
import { Module, type OnApplicationBootstrap } from '@nestjs/common';
import { RollupsWorker } from './analytics/rollups.worker.js';
import { WhatIfWorker } from './analytics/what-if.worker.js';
import { CommandsWorker } from './commands/commands.worker.js';
import { NotificationsWorker } from './notifications/notifications.worker.js';
import { WebhookSender } from './notifications/webhook-sender.js';
import { RetentionWorker } from './operations/retention.worker.js';
import { Watchdog } from './operations/watchdog.js';
import { RolloutsWorker } from './policy/rollouts.worker.js';
import { AlarmsWorker } from './timelines/alarms.worker.js';
import { EventsWorker } from './timelines/events.worker.js';
import { RepairsWorker } from './timelines/repairs.worker.js';
import { Tickets } from './timelines/tickets.js';
import { TimelineMetrics } from './timelines/timeline-metrics.js';
import { ExpiryWorker } from './whitelist/expiry.worker.js';

const WORKERS_START_MS = 10_000;

@Module({
  providers: [
    EventsWorker,
    AlarmsWorker,
    RepairsWorker,
    Tickets,
    TimelineMetrics,
    RollupsWorker,
    WhatIfWorker,
    WebhookSender,
    NotificationsWorker,
    RetentionWorker,
    Watchdog,
    RolloutsWorker,
    ExpiryWorker,
    CommandsWorker,
  ],
})
export class ControllerModule implements OnApplicationBootstrap {
  constructor(
    readiness: Readiness,
    private readonly queues: Queues,
    database: Database,
  ) {
    readiness.require('queue', () => queues.check());
    readiness.require('workers', () => queues.checkWorkers());
    readiness.require('database', () => database.check());
  }

  /** So that a controller which says that it listens is ready too, if it can be. */
  async onApplicationBootstrap(): Promise<void> {
    await settleWithin(WORKERS_START_MS, [this.queues.checkWorkers()]);
  }
}

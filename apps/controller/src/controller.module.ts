import { Readiness } from '#platform/health';
import { Queues } from '#queue/connection';
import { Database } from '#store/database';
import { Module } from '@nestjs/common';
import { AnalyticsModule } from './analytics/analytics.module.js';
import { ManagementModule } from './management/management.module.js';
import { NotificationsModule } from './notifications/notifications.module.js';
import { OperationsModule } from './operations/operations.module.js';
import { TimelinesModule } from './timelines/timelines.module.js';

@Module({ imports: [TimelinesModule, ManagementModule, AnalyticsModule, NotificationsModule, OperationsModule] })
export class ControllerModule {
  constructor(readiness: Readiness, queues: Queues, database: Database) {
    readiness.require('queue', () => queues.check());
    readiness.require('database', () => database.check());
  }
}

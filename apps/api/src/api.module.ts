import { Readiness } from '#platform/health';
import { Database } from '#store/database';
import { Module } from '@nestjs/common';
import { IngestModule } from '../../ingest/src/index.js';
import { AnalyticsModule } from './analytics/analytics.module.js';
import { ConsoleModule } from './console/console.module.js';
import { DevicesModule } from './devices/devices.module.js';
import { FilesModule } from './files/files.module.js';
import { ManagementModule } from './management/management.module.js';
import { NotificationsModule } from './notifications/notifications.module.js';
import { OperationsModule } from './operations/operations.module.js';

/** It mounts the ingest route too, so that one address is enough for a client. */
@Module({
  imports: [
    IngestModule,
    DevicesModule,
    ManagementModule,
    FilesModule,
    AnalyticsModule,
    NotificationsModule,
    OperationsModule,
    ConsoleModule,
  ],
})
export class ApiModule {
  constructor(readiness: Readiness, database: Database) {
    readiness.require('database', () => database.check());
  }
}

import { Readiness } from '#platform/health';
import { Database } from '#store/database';
import { Module } from '@nestjs/common';
import { IngestModule } from '../../ingest/src/index.js';
import { AnalyticsModule } from './analytics/analytics.module.js';
import { AuditController } from './audit/audit.controller.js';
import { AuditService } from './audit/audit.service.js';
import { CommandsModule } from './commands/commands.module.js';
import { ConsoleModule } from './console/console.module.js';
import { DecisionsController } from './decisions/decisions.controller.js';
import { DecisionsService } from './decisions/decisions.service.js';
import { DesiredModule } from './desired/desired.module.js';
import { DevicesModule } from './devices/devices.module.js';
import { DiagnosisModule } from './diagnosis/diagnosis.module.js';
import { FilesModule } from './files/files.module.js';
import { FleetFileModule } from './fleet-file/fleet-file.module.js';
import { GroupsController } from './groups/groups.controller.js';
import { GroupsService } from './groups/groups.service.js';
import { InventoryModule } from './inventory/inventory.module.js';
import { KeysModule } from './keys/keys.module.js';
import { NotificationsModule } from './notifications/notifications.module.js';
import { SetAsideController } from './operations/set-aside.controller.js';
import { SetAsideService } from './operations/set-aside.service.js';
import { PilotsModule } from './pilots/pilots.module.js';
import { PolicyModule } from './policy/policy.module.js';
import { SessionsController } from './sessions/sessions.controller.js';
import { SessionsService } from './sessions/sessions.service.js';
import { SyncModule } from './sync/sync.module.js';
import { WhitelistModule } from './whitelist/whitelist.module.js';

/** It mounts the ingest route too, so that one address is enough for a client. */
@Module({
  imports: [
    IngestModule,
    DevicesModule,
    DiagnosisModule,
    CommandsModule,
    DesiredModule,
    KeysModule,
    PolicyModule,
    PilotsModule,
    SyncModule,
    WhitelistModule,
    FilesModule,
    InventoryModule,
    AnalyticsModule,
    NotificationsModule,
    FleetFileModule,
    ConsoleModule,
  ],
  // A feature that is one controller and one service, which no other needs, has no module of its own.
  controllers: [AuditController, DecisionsController, GroupsController, SessionsController, SetAsideController],
  providers: [AuditService, DecisionsService, GroupsService, SessionsService, SetAsideService],
})
export class ApiModule {
  constructor(readiness: Readiness, database: Database) {
    readiness.require('database', () => database.check());
  }
}

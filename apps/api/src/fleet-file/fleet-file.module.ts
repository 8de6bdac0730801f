import { Module } from '@nestjs/common';
import { NotificationsModule } from '../notifications/notifications.module.js';
import { PolicyModule } from '../policy/policy.module.js';
import { FleetFileController } from './fleet-file.controller.js';
import { FleetFileService } from './fleet-file.service.js';
import { WebhooksFileService } from './webhooks/webhooks-file.service.js';

@Module({
  imports: [NotificationsModule, PolicyModule],
  controllers: [FleetFileController],
  providers: [FleetFileService, WebhooksFileService],
})
export class FleetFileModule {}

import { Module } from '@nestjs/common';
import { FeedReader } from './stream/feed-reader.js';
import { StreamController } from './stream/stream.controller.js';
import { StreamService } from './stream/stream.service.js';
import { TriggersController } from './triggers/triggers.controller.js';
import { TriggersService } from './triggers/triggers.service.js';
import { DeliveriesService } from './webhooks/deliveries.service.js';
import { WebhooksController } from './webhooks/webhooks.controller.js';
import { WebhooksService } from './webhooks/webhooks.service.js';

@Module({
  controllers: [StreamController, TriggersController, WebhooksController],
  providers: [DeliveriesService, FeedReader, StreamService, TriggersService, WebhooksService],
  exports: [WebhooksService],
})
export class NotificationsModule {}

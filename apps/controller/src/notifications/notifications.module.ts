import { Module } from '@nestjs/common';
import { Courier } from './courier.js';
import { NotificationsWorker } from './notifications.worker.js';

@Module({ providers: [Courier, NotificationsWorker] })
export class NotificationsModule {}

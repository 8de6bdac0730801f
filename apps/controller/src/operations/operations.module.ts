import { Module } from '@nestjs/common';
import { RetentionWorker } from './retention.worker.js';
import { Watchdog } from './watchdog.js';

@Module({ providers: [RetentionWorker, Watchdog] })
export class OperationsModule {}

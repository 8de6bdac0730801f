import { Module } from '@nestjs/common';
import { ExpiryWorker } from './expiry.worker.js';
import { RolloutsWorker } from './rollouts.worker.js';

@Module({ providers: [RolloutsWorker, ExpiryWorker] })
export class ManagementModule {}

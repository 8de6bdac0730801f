import { Module } from '@nestjs/common';
import { RollupsWorker } from './rollups.worker.js';
import { WhatIfWorker } from './what-if.worker.js';

@Module({ providers: [RollupsWorker, WhatIfWorker] })
export class AnalyticsModule {}

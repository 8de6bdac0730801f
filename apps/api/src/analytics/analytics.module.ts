import { Module } from '@nestjs/common';
import { DevicesModule } from '../devices/devices.module.js';
import { FilesModule } from '../files/files.module.js';
import { AnalyticsController } from './analytics.controller.js';
import { Freshness } from './freshness.js';
import { ReportsService } from './reports.service.js';
import { SeriesService } from './series.service.js';
import { SummaryService } from './summary.service.js';
import { WhatIfController } from './what-if.controller.js';
import { WhatIfService } from './what-if.service.js';

@Module({
  imports: [DevicesModule, FilesModule],
  controllers: [AnalyticsController, WhatIfController],
  providers: [Freshness, ReportsService, SeriesService, SummaryService, WhatIfService],
})
export class AnalyticsModule {}

import { Module } from '@nestjs/common';
import { DevicesModule } from '../devices/devices.module.js';
import { DiagnosisModule } from '../diagnosis/diagnosis.module.js';
import { AnalyticsController } from './analytics.controller.js';
import { ExposureService } from './exposure/exposure.service.js';
import { Freshness } from './freshness.js';
import { QuietHoursService } from './quiet-hours.service.js';
import { SeriesService } from './series.service.js';
import { SleeplessService } from './sleepless.service.js';
import { SummaryService } from './summary.service.js';
import { WhatIfController } from './what-if.controller.js';
import { WhatIfService } from './what-if.service.js';

@Module({
  imports: [DevicesModule, DiagnosisModule],
  controllers: [AnalyticsController, WhatIfController],
  providers: [
    ExposureService,
    Freshness,
    QuietHoursService,
    SeriesService,
    SleeplessService,
    SummaryService,
    WhatIfService,
  ],
  exports: [Freshness],
})
export class AnalyticsModule {}

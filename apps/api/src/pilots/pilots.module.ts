import { Module } from '@nestjs/common';
import { AnalyticsModule } from '../analytics/analytics.module.js';
import { DesiredModule } from '../desired/desired.module.js';
import { PolicyModule } from '../policy/policy.module.js';
import { ComparisonService } from './comparison.service.js';
import { PilotsController } from './pilots.controller.js';
import { PilotsService } from './pilots.service.js';

@Module({
  imports: [AnalyticsModule, DesiredModule, PolicyModule],
  controllers: [PilotsController],
  providers: [ComparisonService, PilotsService],
})
export class PilotsModule {}

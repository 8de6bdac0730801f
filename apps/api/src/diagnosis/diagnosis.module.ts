import { Module } from '@nestjs/common';
import { DesiredModule } from '../desired/desired.module.js';
import { DevicesModule } from '../devices/devices.module.js';
import { DiagnosisController } from './diagnosis.controller.js';
import { DiagnosisService } from './diagnosis.service.js';

@Module({
  imports: [DevicesModule, DesiredModule],
  controllers: [DiagnosisController],
  providers: [DiagnosisService],
  exports: [DiagnosisService],
})
export class DiagnosisModule {}

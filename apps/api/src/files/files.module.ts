import { Module } from '@nestjs/common';
import { DevicesModule } from '../devices/devices.module.js';
import { ManagementModule } from '../management/management.module.js';
import { DiagnosisService } from './diagnosis.service.js';
import { FilesController } from './files.controller.js';
import { FilesService } from './files.service.js';
import { Uploads } from './uploads.js';

@Module({
  imports: [DevicesModule, ManagementModule],
  controllers: [FilesController],
  providers: [DiagnosisService, FilesService, Uploads],
  exports: [DiagnosisService],
})
export class FilesModule {}

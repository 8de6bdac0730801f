import { Module } from '@nestjs/common';
import { DevicesController } from './devices.controller.js';
import { DevicesService } from './devices.service.js';
import { DeviceListController } from './list.controller.js';
import { DeviceListService } from './list.service.js';
import { TimelineService } from './timeline.service.js';

@Module({
  controllers: [DeviceListController, DevicesController],
  providers: [DeviceListService, DevicesService, TimelineService],
  exports: [DeviceListService, DevicesService, TimelineService],
})
export class DevicesModule {}

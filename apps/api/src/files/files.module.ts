import { Module } from '@nestjs/common';
import { FilesController } from './files.controller.js';
import { FilesService } from './files.service.js';
import { Uploads } from './uploads.js';

@Module({
  controllers: [FilesController],
  providers: [FilesService, Uploads],
  exports: [Uploads],
})
export class FilesModule {}

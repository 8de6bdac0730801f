import { Global, Module } from '@nestjs/common';
import { Backlog } from './backlog.js';
import { HealthController } from './health.controller.js';
import { Readiness } from './readiness.js';

@Global()
@Module({ controllers: [HealthController], providers: [Readiness, Backlog], exports: [Readiness, Backlog] })
export class HealthModule {}

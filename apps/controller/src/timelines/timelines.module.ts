import { Module } from '@nestjs/common';
import { AlarmsWorker } from './alarms.worker.js';
import { EventsWorker } from './events.worker.js';
import { TimelineMetrics } from './timeline-metrics.js';

@Module({ providers: [EventsWorker, AlarmsWorker, TimelineMetrics] })
export class TimelinesModule {}

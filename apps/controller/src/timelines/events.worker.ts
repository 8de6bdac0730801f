import { setTimeout as delay } from 'node:timers/promises';
import { Log } from '#platform/runtime';
import { Settings } from '#platform/settings';
import { AlarmQueue } from '#queue/alarms';
import { EventQueue, type EventBatch } from '#queue/events';
import { Database, isDataFault, signal } from '#store/database';
import { recordTelemetryApart } from '#store/set-aside';
import { recordTelemetry, type Arrival, type Outcome } from '#store/timelines';
import { SHARDS } from '#timeline';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Combiner } from './combiner.js';
import { TimelineMetrics } from './timeline-metrics.js';

/** A larger transaction would cost no less for each event, and would hold its locks for longer. */
const MAX_EVENTS_PER_TRANSACTION = 2000;
const PAUSE_AFTER_FAILURE_MS = 1000;

function byDevice(batches: readonly EventBatch[]): Map<string, Arrival[]> {
  const arrivals = new Map<string, Arrival[]>();
  for (const { events, receivedAt } of batches) {
    for (const [deviceId, at, seq, source, tie, body] of events) {
      const arrival = { at, seq, source, tie, body, receivedAt };
      const earlier = arrivals.get(deviceId);
      if (earlier) earlier.push(arrival);
      else arrivals.set(deviceId, [arrival]);
    }
  }
  return arrivals;
}

/** Takes batches of telemetry from the queue into the timelines. */
@Injectable()
export class EventsWorker implements OnApplicationBootstrap {
  constructor(
    private readonly queue: EventQueue,
    private readonly alarms: AlarmQueue,
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly metrics: TimelineMetrics,
    private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    // Shards have no device in common, so with a lane each this process's transactions never wait for one another.
    const combiner = new Combiner<EventBatch>((batches) => this.commit(batches), MAX_EVENTS_PER_TRANSACTION);
    for (const shard of SHARDS) {
      this.queue.consume(shard, (batch) =>
        combiner.add(shard, batch, batch.events.length).catch(async (error: unknown) => {
          this.log.failure('events could not be committed, and will be tried again', error);
          // Otherwise an outage would have the worker race through the whole backlog, failing every job.
          await delay(PAUSE_AFTER_FAILURE_MS);
          throw error;
        }),
      );
    }
  }

  private async commit(batches: readonly EventBatch[]): Promise<void> {
    const tickets = batches.flatMap(({ ticket }) => ticket ?? []);
    const arrivals = byDevice(batches);
    const attempt = (record: typeof recordTelemetry): Promise<Outcome> =>
      this.database.batch(async (sql) => {
        const recorded = await record(sql, arrivals, this.settings.moment());
        await signal(sql, tickets);
        return recorded;
      });
    const outcome = await attempt(recordTelemetry).catch((error: unknown) => {
      if (!isDataFault(error)) throw error;
      return attempt(recordTelemetryApart);
    });

    this.metrics.count(outcome);
    for (const { receivedAt } of batches) this.metrics.commitLatency.observe((Date.now() - receivedAt) / 1000);
    await this.alarms.arm(outcome.wakeUps);
  }
}

import { setTimeout as delay } from 'node:timers/promises';
import { Log } from '#platform/runtime';
import { Settings } from '#platform/settings';
import { AlarmQueue } from '#queue/alarms';
import { EventQueue, type Attempt, type EventBatch } from '#queue/events';
import { Database, ifDataFault } from '#store/database';
import { recordRejections, type DeviceRejection } from '#store/devices';
import { KILLED_CONTROLLER, listCulprits, recordTelemetryApart } from '#store/set-aside';
import { recordTelemetry } from '#store/telemetry';
import { setAside, type Heard, type Outcome, type SetAside } from '#store/timelines';
import { SHARDS, type Arrival } from '#timeline';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Combiner } from './combiner.js';
import { commitOrSplit } from './split-batch.js';
import { Tickets } from './tickets.js';
import { TimelineMetrics } from './timeline-metrics.js';

/** A larger transaction would cost no less for each event, and would hold its locks for longer. */
const MAX_EVENTS_PER_TRANSACTION = 2000;
const PAUSE_AFTER_FAILURE_MS = 1000;
/** Every batch in hand stalls when a controller dies, so one stall says little. */
const STALLS_OF_A_SUSPECT = 2;
const CULPRITS_FRESH_MS = 2000;
const FOLLOWS_CULPRIT = 'Earlier events of this device killed the controller, so these were not tried.';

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

/** What the batches tell of devices besides their events. */
function hearingsOf(batches: readonly EventBatch[]): { heard: Map<string, Heard>; rejections: DeviceRejection[] } {
  const heard = new Map<string, Heard>();
  const rejections: DeviceRejection[] = [];
  for (const { hearings = [], receivedAt: at } of batches) {
    for (const { deviceId, rejected } of hearings) {
      const before = heard.get(deviceId);
      const rejectedAt = rejected ? Math.max(at, before?.rejectedAt ?? 0) : before?.rejectedAt;
      heard.set(deviceId, { at: Math.max(at, before?.at ?? 0), rejectedAt });
      if (rejected) rejections.push({ deviceId, at, ...rejected });
    }
  }
  return { heard, rejections };
}

/** Takes batches of telemetry from the queue into the timelines. */
@Injectable()
export class EventsWorker implements OnApplicationBootstrap {
  private culprits = { ids: new Set<string>(), freshUntil: 0 };

  constructor(
    private readonly queue: EventQueue,
    private readonly alarms: AlarmQueue,
    private readonly tickets: Tickets,
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly metrics: TimelineMetrics,
    private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    // Shards have no device in common, so with a lane each this process's transactions never wait for one another.
    const combiner = new Combiner<EventBatch>((batches) => this.commit(batches), MAX_EVENTS_PER_TRANSACTION);
    for (const shard of SHARDS) {
      this.queue.consume(shard, (batch, attempt) =>
        (attempt.stalls < STALLS_OF_A_SUSPECT
          ? combiner.add(shard, batch, batch.events.length + (batch.hearings?.length ?? 0))
          : combiner.alone(() => this.commitSuspect(batch, attempt))
        ).catch(async (error: unknown) => {
          this.log.failure('events could not be committed, and will be tried again', error);
          // Otherwise an outage would have the worker race through the whole backlog, failing every job.
          await delay(PAUSE_AFTER_FAILURE_MS);
          throw error;
        }),
      );
    }
  }

  private async commit(batches: readonly EventBatch[]): Promise<void> {
    const outcome = await this.record(byDevice(batches), batches);
    for (const { receivedAt } of batches) this.metrics.commitLatency.observe((Date.now() - receivedAt) / 1000);
    await this.alarms.arm(outcome.wakeUps);
  }

  private async commitSuspect(batch: EventBatch, attempt: Attempt): Promise<void> {
    const arrivals = byDevice([batch]);
    const eventsOf = (id: string): Arrival[] => arrivals.get(id) ?? [];
    await commitOrSplit([...arrivals.keys()], attempt, {
      commit: async (ids) => {
        const outcome = await this.record(new Map(ids.map((id) => [id, eventsOf(id)])), []);
        await this.alarms.arm(outcome.wakeUps);
      },
      setAside: async (deviceId) => {
        const entry: SetAside = { deviceId, cause: 'error', detail: KILLED_CONTROLLER, events: eventsOf(deviceId) };
        await setAside(this.database, [entry]);
        this.culprits.ids.add(deviceId);
        this.metrics.countSetAside([entry]);
      },
    });
    if (batch.ticket !== null) this.tickets.signalWhenRepaired(batch.ticket, [...arrivals.keys()]);
  }

  private async record(arrivals: Map<string, Arrival[]>, batches: readonly EventBatch[]): Promise<Outcome> {
    const untried = await this.takeCulprits(arrivals);
    const { heard, rejections } = hearingsOf(batches);
    for (const id of heard.keys()) if (!arrivals.has(id) && !this.culprits.ids.has(id)) arrivals.set(id, []);
    const attempt = (record: typeof recordTelemetry): Promise<Outcome> =>
      this.database.batch(async (sql) => {
        const recorded = await record(sql, arrivals, this.settings.moment(), heard);
        await recordRejections(sql, rejections);
        await setAside(sql, untried);
        await this.tickets.signalOnCommit(sql, batches, recorded);
        return recorded;
      });
    const outcome = await attempt(recordTelemetry).catch(ifDataFault(() => attempt(recordTelemetryApart)));
    this.tickets.signalTheRest(batches, outcome);
    this.metrics.count(outcome);
    this.metrics.countSetAside(untried);
    return outcome;
  }

  /** Removes the culprits from `arrivals`. What kills may lie in a device's state, and then its every event would. */
  private async takeCulprits(arrivals: Map<string, Arrival[]>): Promise<SetAside[]> {
    const present = (): string[] => [...this.culprits.ids].filter((id) => arrivals.has(id));
    // A known culprit is looked up again, since it may have been retried a moment ago.
    if (performance.now() >= this.culprits.freshUntil || present().length > 0) {
      this.culprits = { ids: await listCulprits(this.database), freshUntil: performance.now() + CULPRITS_FRESH_MS };
    }
    return present().map((deviceId) => {
      const events = arrivals.get(deviceId) ?? [];
      arrivals.delete(deviceId);
      return { deviceId, cause: 'error', detail: FOLLOWS_CULPRIT, events };
    });
  }
}

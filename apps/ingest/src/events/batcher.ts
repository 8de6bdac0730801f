import { randomUUID } from 'node:crypto';
import {
  EventQueue,
  packEvent,
  partialTicket,
  type PackedEvent,
  type QueuedEvent,
  type QueuedHearing,
} from '#queue/events';
import { Signals } from '#store/database';
import { shardOf } from '#timeline';
import { Injectable } from '@nestjs/common';

/** How long a batch stays open for other requests. The cost of an event falls steeply with the size of its batch. */
const LINGER_MS = 2;
/** The same, while requests overlap. */
const BUSY_LINGER_MS = 20;
/** The same, for patient requests alone. A thousand small ones a second would otherwise make 200 jobs. */
const PATIENT_LINGER_MS = 50;
/** How long ingest counts as busy after two requests have overlapped. */
const BUSY_FOR_MS = 2 * BUSY_LINGER_MS;
/** Once so many requests share a batch, waiting for more would gain less than it holds their senders up. */
const ENOUGH_REQUESTS = 16;
/** A batch this large is sent at once. */
const FULL_BATCH_EVENTS = 2000;
const COMMIT_TIMEOUT_MS = 10_000;

type Item = QueuedEvent | QueuedHearing;

interface Queued {
  /** Whether those of a request's events that are in the batch were committed in time. False if no request waits for that. */
  committed: (events: readonly Item[]) => Promise<boolean>;
}

interface OpenBatch {
  events: PackedEvent[];
  hearings: QueuedHearing[];
  requests: number;
  awaited: boolean;
  /** Resolves once the queue has the batch. */
  queued: Promise<Queued>;
  /** Does nothing the second time. */
  send: () => void;
  /** The earliest of the limits that it is given holds. */
  sendWithin: (lingerMs: number) => void;
}

/** Merges the events of concurrent requests into one job a shard. */
@Injectable()
export class Batcher {
  private readonly open = new Map<number, OpenBatch>();
  private requestsQueueing = 0;
  private busyUntil = 0;

  constructor(
    private readonly queue: EventQueue,
    private readonly signals: Signals,
  ) {}

  /**
   * Resolves once the queue has all the events, and rejects if it may not. With `wait` it resolves when they are
   * committed, or after 10 s, and gives which. A `patient` sender has nothing more to send, so its events may wait longer
   * for others to share their batch.
   */
  async submit(events: readonly Item[], wait: boolean, patient: boolean): Promise<boolean> {
    if (wait) await this.signals.start();
    this.requestsQueueing++;
    if (this.requestsQueueing > 1) this.busyUntil = performance.now() + BUSY_FOR_MS;
    const busyLingerMs = patient ? PATIENT_LINGER_MS : BUSY_LINGER_MS;
    const lingerMs = performance.now() < this.busyUntil ? busyLingerMs : LINGER_MS;
    let queued: Queued[];
    try {
      queued = await Promise.all(this.distribute(events, wait, lingerMs));
    } finally {
      this.requestsQueueing--;
    }
    return wait && (await Promise.all(queued.map(({ committed }) => committed(events)))).every(Boolean);
  }

  private distribute(events: readonly Item[], wait: boolean, lingerMs: number): Promise<Queued>[] {
    const batches: OpenBatch[] = [];
    for (const event of events) {
      const batch = this.batchOf(shardOf(event.deviceId));
      if (!batches.includes(batch)) {
        batches.push(batch);
        batch.awaited ||= wait;
        batch.requests++;
        batch.sendWithin(lingerMs);
        // Not at once, so that the requests that have already arrived join it too.
        if (batch.requests === ENOUGH_REQUESTS) setImmediate(batch.send);
      }
      if ('body' in event) batch.events.push(packEvent(event));
      else batch.hearings.push(event);
      if (batch.events.length + batch.hearings.length >= FULL_BATCH_EVENTS) batch.send();
    }
    return batches.map(({ queued }) => queued);
  }

  private batchOf(shard: number): OpenBatch {
    const open = this.open.get(shard);
    if (open) return open;

    let resolve: (queued: Promise<Queued>) => void;
    const queued = new Promise<Queued>((resolveQueued) => (resolve = resolveQueued));
    let linger: NodeJS.Timeout | undefined;
    let dueAt = Infinity;
    const send = (): void => {
      if (this.open.get(shard) !== batch) return;
      clearTimeout(linger);
      this.open.delete(shard);
      resolve(this.enqueue(shard, batch));
    };
    const sendWithin = (lingerMs: number): void => {
      if (performance.now() + lingerMs >= dueAt) return;
      dueAt = performance.now() + lingerMs;
      clearTimeout(linger);
      linger = setTimeout(send, lingerMs);
    };
    const batch: OpenBatch = { events: [], hearings: [], requests: 0, awaited: false, queued, send, sendWithin };
    this.open.set(shard, batch);
    return batch;
  }

  private async enqueue(shard: number, { events, hearings, awaited }: OpenBatch): Promise<Queued> {
    const ticket = awaited ? randomUUID() : null;
    // Listening comes first, because the commit can be quicker than the queue's answer.
    const committed = ticket === null ? () => Promise.resolve(false) : this.listenFor(ticket);
    await this.queue.add(shard, { events, hearings, receivedAt: Date.now(), ticket });
    return { committed };
  }

  /** A request does not wait for the long repair of a device that merely shares its batch. */
  private listenFor(ticket: string): Queued['committed'] {
    const whole = this.signals.wait(ticket, COMMIT_TIMEOUT_MS);
    const waiting = new Promise<Set<string>>((resolve) => {
      const stop = this.signals.on(partialTicket(ticket), (ids) => resolve(new Set(JSON.parse(ids) as string[])));
      void whole.then(stop);
    });
    return (events) =>
      Promise.race([whole, waiting.then((ids) => (events.some(({ deviceId }) => ids.has(deviceId)) ? whole : true))]);
  }
}

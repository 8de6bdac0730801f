import type { Client } from './client.js';
import { ConnectionError, ProblemError } from './errors.js';
import type { Schemas } from './operations.js';
import { isTransient, pause, retryDelayMs } from './retry.js';

type Telemetry = Schemas['Telemetry'];
type Refusal = Schemas['Receipt']['rejected'][number];
type Unstamped<Event> = Event extends unknown ? Omit<Event, 'at' | 'seq' | 'source'> : never;

/** An event for the sender, which numbers it. `at` defaults to now. */
export type NewEvent = Unstamped<Telemetry> & { at?: NonNullable<Telemetry['at']> | Date };

export interface Rejection {
  event: Telemetry;
  reason: string;
}

export interface SenderOptions {
  /** Names the count that `seq` belongs to. By default each sender makes up its own. */
  source?: string;
  /** The most events in a request. Default 1,000. */
  batchSize?: number;
  /** How long an event waits for company. Default 200. */
  lingerMs?: number;
  /** The most events held; beyond it `send` throws. Default 100,000. */
  maxPending?: number;
  /** How often a request is tried before `flush` fails. Default 10, which spans one to two minutes. */
  maxAttempts?: number;
  /** Asks the service to answer once the events are committed, not merely queued. */
  wait?: boolean;
  /** Ends requests and retries. */
  signal?: AbortSignal;
  /** Hears of each event that the service refused, which is not sent again. By default it is logged. */
  onRejected?: (rejection: Rejection) => void;
  /** Hears when sending in the background gave up. The events stay for the next `send` or `flush`. By default it is logged. */
  onError?: (error: unknown) => void;
}

interface Queued {
  event: Telemetry;
  /** How many events the sender had been given, this one included. */
  ordinal: number;
}

const REQUEST_TIMEOUT_MS = 30_000;

/**
 * Numbers, batches and retries events. An event gets its time and number once, so the service knows a repeat for what
 * it is, and it is held until the service has answered for it.
 *
 * @example
 * const sender = new TelemetrySender(client);
 * sender.send({ deviceId: 'kiosk-17', type: 'screen', on: false });
 * await sender.flush();
 */
export class TelemetrySender {
  readonly source: string;
  private readonly queue: Queued[] = [];
  private readonly lastSeq = new Map<string, number>();
  private given = 0;
  private batchSize: number;
  private request?: Promise<void>;
  private reportedError?: unknown;
  private timer?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly client: Client,
    private readonly options: SenderOptions = {},
  ) {
    this.source = options.source ?? `client-${Math.random().toString(36).slice(2, 10)}`;
    this.batchSize = Math.max(1, options.batchSize ?? 1000);
  }

  /** How many events the service has yet to answer for. */
  get pending(): number {
    return this.queue.length;
  }

  send({ at = Date.now(), ...event }: NewEvent): void {
    const { maxPending = 100_000, lingerMs = 200 } = this.options;
    if (this.pending >= maxPending) throw new RangeError(`${maxPending} events are waiting. Await flush() first.`);

    const time = at instanceof Date ? at.toISOString() : at;
    const seq = (this.lastSeq.get(event.deviceId) ?? 0) + 1;
    this.lastSeq.set(event.deviceId, seq);
    this.queue.push({ event: { ...event, at: time, seq, source: this.source }, ordinal: ++this.given });
    this.timer ??= setTimeout(() => void this.flushInBackground(), lingerMs);
  }

  /** Resolves once the service has answered for every event given so far. If it throws, none of the rest is lost. */
  async flush(): Promise<void> {
    clearTimeout(this.timer);
    this.timer = undefined;
    // Events given meanwhile are not waited for, or a busy sender would never be flushed.
    const last = this.given;
    while (this.queue[0] && this.queue[0].ordinal <= last) {
      await (this.request ??= this.sendBatch().finally(() => (this.request = undefined)));
    }
  }

  /** Several of these may be waiting for one request during an outage, and its failure is reported once. */
  private async flushInBackground(): Promise<void> {
    const { onError = logError } = this.options;
    try {
      await this.flush();
    } catch (error) {
      if (error === this.reportedError) return;
      this.reportedError = error;
      onError(error);
    }
  }

  private async sendBatch(): Promise<void> {
    const { maxAttempts = 10, signal } = this.options;
    for (let attempt = 1; ; attempt++) {
      const batch = this.queue.slice(0, this.batchSize);
      let rejected: Refusal[];
      try {
        rejected = await this.post(batch.map(({ event }) => event));
      } catch (error) {
        if (error instanceof ProblemError && error.status === 413) {
          this.batchSize = Math.ceil(batch.length / 2);
          return;
        }
        if (!isTransient(error) || attempt >= maxAttempts) throw error;
        await pause(retryDelayMs(error, attempt), signal);
        continue;
      }
      return this.settle(batch, rejected);
    }
  }

  /** Lets go of a batch, but for the events of devices over their rate, which go again once the service allows. */
  private async settle(batch: Queued[], rejected: Refusal[]): Promise<void> {
    const { signal, onRejected = logRejection } = this.options;
    const deferred = new Set(
      rejected.filter(({ retryAfterMs }) => retryAfterMs !== undefined).map(({ index }) => index),
    );
    this.queue.splice(0, batch.length, ...batch.filter((_, index) => deferred.has(index)));
    for (const { index, reason } of rejected) {
      if (batch[index] && !deferred.has(index)) onRejected({ event: batch[index].event, reason });
    }
    if (deferred.size > 0) await pause(Math.max(...rejected.map(({ retryAfterMs = 0 }) => retryAfterMs)), signal);
  }

  /** Gives the events that were not accepted. */
  private async post(batch: Telemetry[]): Promise<Refusal[]> {
    const { wait, signal } = this.options;
    const timeout = AbortSignal.timeout(REQUEST_TIMEOUT_MS);
    try {
      const request = { query: { wait }, body: batch, signal: signal ? AbortSignal.any([signal, timeout]) : timeout };
      return (await this.client.post('/v1/events', request)).rejected;
    } catch (error) {
      if (timeout.aborted) throw new ConnectionError(this.client.url, error);
      if (!(error instanceof ProblemError)) throw error;
      // When every event is bad, the problem carries the receipt.
      if (error.status === 400 && Array.isArray(error.problem.rejected)) return error.problem.rejected as Refusal[];
      if (error.status === 413 && batch.length === 1) return [{ index: 0, reason: error.message }];
      throw error;
    }
  }
}

function logRejection({ event, reason }: Rejection): void {
  console.warn(`dozefleet refused a ${event.type} event of ${event.deviceId}: ${reason}`);
}

function logError(error: unknown): void {
  console.warn('Events are waiting to be sent to dozefleet:', error);
}

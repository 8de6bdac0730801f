import { setTimeout as delay } from 'node:timers/promises';
import type { Receipt } from '#contract';
import { Backlog } from '#platform/health';
import { ProblemException, tryLater, type Caller } from '#platform/http';
import { Log, Metrics } from '#platform/runtime';
import { Settings } from '#platform/settings';
import type { QueuedEvent } from '#queue/events';
import { deviceScope, type Territory } from '#rules';
import { Database } from '#store/database';
import { readSight } from '#store/scopes';
import { Injectable } from '@nestjs/common';
import { ByteAllowance } from '../limits/byte-allowance.js';
import { DeviceMeter } from '../limits/device-meter.js';
import { restrain, type Admission } from '../limits/restrain.js';
import { Batcher } from './batcher.js';
import { checkEvents, FAULT_KINDS, type CheckedEvents } from './check-events.js';
import { Hearings, hearingsOf } from './hearings.js';

/** Bounds the memory of unanswered requests. Small ones have more room, so that a flood of large ones leaves them some. */
const MAX_EVENTS_IN_HAND = { large: 150_000, small: 200_000 };
const MAX_SMALL_REQUEST_EVENTS = 200;
/** With its reason, a rejected event takes the memory of this many good ones. */
const REJECTED_WEIGHT = 4;
const BACKLOG_RETRY_SECONDS = 5;
/** What an event is taken to need beside its fields and its source: its time and its number. */
const EVENT_OVERHEAD_BYTES = 16;

const sizeOf = ({ source, body }: QueuedEvent): number =>
  EVENT_OVERHEAD_BYTES + Buffer.byteLength(JSON.stringify(body) + (source ?? ''));

export interface AcceptOptions {
  caller?: Caller;
  wait: boolean;
  /** For a sender in this process that waits for each commit, and so cannot flood. */
  unmetered?: boolean;
  /** The device that the request speaks for. It has been heard even if it has sent no event. */
  sender?: string;
}

interface Accepted {
  receipt: Receipt;
  committed: boolean;
}

/** The one way in for telemetry, whether it comes as a request, an imported file or the demo. */
@Injectable()
export class IngestService {
  private readonly meter: DeviceMeter;
  private readonly allowance: ByteAllowance;
  private eventsInHand = 0;
  private readonly accepted;
  private readonly rejected;
  private readonly deferred;

  constructor(
    private readonly batcher: Batcher,
    private readonly hearings: Hearings,
    private readonly backlog: Backlog,
    private readonly database: Database,
    private readonly log: Log,
    settings: Settings,
    metrics: Metrics,
  ) {
    const { limits } = settings;
    this.meter = new DeviceMeter(limits.deviceRate);
    this.allowance = new ByteAllowance(limits.deviceBytesPerDay);
    backlog.watch(limits.backlog);
    this.accepted = metrics.counter('events_accepted_total', 'Events that ingest has queued.');
    this.rejected = metrics.counter('events_rejected_total', 'Events that ingest has rejected.', ['reason']);
    for (const reason of FAULT_KINDS) this.rejected.inc({ reason }, 0);
    this.deferred = metrics.counter('events_deferred_total', 'Events that ingest has asked to be sent again.', [
      'cause',
    ]);
  }

  /** Checks events as they are on the wire, and queues the good ones. It never acknowledges what it has not queued. */
  async accept(values: readonly unknown[], options: AcceptOptions): Promise<Accepted> {
    this.checkBacklog(values.length);
    const { deviceId = null, territory } = options.caller ?? {};
    const check = () => (territory ? this.checkWithin(territory, values) : checkEvents(values, Date.now(), deviceId));
    return this.withRoom(values.length, check, async (checked) => {
      const accepted = await this.admit(checked, options);
      const [first] = checked.rejected;
      if (checked.events.length > 0 || !first) return accepted;
      const detail = `No event was accepted. Event ${first.index}: ${first.reason}`;
      throw new ProblemException(checked.faults.some(({ kind }) => kind === 'forbidden') ? 403 : 400, detail, {
        ...accepted.receipt,
      });
    });
  }

  /** Keeps room for a request's events until it is answered. It refuses before `check`, which is slow for bad events. */
  async withRoom<Checked extends { rejected: readonly unknown[] }, Result>(
    count: number,
    check: () => Checked | Promise<Checked>,
    answer: (checked: Checked) => Promise<Result>,
  ): Promise<Result> {
    if (this.eventsInHand + count > MAX_EVENTS_IN_HAND[count > MAX_SMALL_REQUEST_EVENTS ? 'large' : 'small']) {
      this.deferred.inc({ cause: 'busy' }, count);
      throw tryLater(503, 'Too many events are arriving at once. Send these again later.');
    }
    let forReasons = 0;
    this.eventsInHand += count;
    try {
      const checked = await check();
      forReasons = (REJECTED_WEIGHT - 1) * checked.rejected.length;
      this.eventsInHand += forReasons;
      return await answer(checked);
    } finally {
      this.eventsInHand -= count + forReasons;
    }
  }

  /** Queues events that have been checked and have room, within the limits. Those of one device are all taken, or it throws. */
  async admit(checked: CheckedEvents, options: AcceptOptions): Promise<Accepted> {
    const { events, faults } = checked;
    if (events.length > 0 && faults.length === 0) return this.take(checked, options);
    for (const { kind } of faults) this.rejected.inc({ reason: kind });
    const { caller, sender = caller?.deviceId, wait } = options;
    const hearings = faults.length === 0 && sender ? [{ deviceId: sender }] : hearingsOf(faults);
    const [accepted] = await Promise.all([this.take(checked, options), this.hearings.note(hearings, wait)]);
    return accepted;
  }

  private async take(checked: CheckedEvents, { caller, wait, unmetered }: AcceptOptions): Promise<Accepted> {
    const { events, rejected } = checked;
    if (events.length === 0) return { receipt: { accepted: 0, rejected }, committed: wait };
    this.checkBacklog(events.length);

    const bytes = (): number => events.reduce((total, event) => total + sizeOf(event), 0);
    return this.withinAllowance(caller, bytes, async () => {
      const admission = restrain(checked, unmetered ? new Map() : this.meter.take(events, performance.now()));
      const accepted = admission.prompt.length + admission.held.length;
      if (accepted < events.length) {
        this.deferred.inc({ cause: 'rate' }, events.length - accepted);
        const detail = 'The device is sending too many events. Send these again later.';
        if (accepted === 0) throw tryLater(429, detail, Math.ceil(admission.retryAfterMs / 1000));
      }
      const committed = await this.queue(admission, wait, caller?.role === 'device' && !wait);
      return { receipt: { accepted, rejected: admission.rejected }, committed };
    });
  }

  /** Runs `store` unless the caller has a device's key, and has used up its bytes. What fails is not counted. */
  async withinAllowance<Result>(
    caller: Caller | undefined,
    countBytes: () => number,
    store: () => Promise<Result>,
  ): Promise<Result> {
    const deviceId = caller?.deviceId;
    if (!deviceId) return store();
    const bytes = countBytes();
    const waitMs = this.allowance.take(deviceId, bytes, performance.now());
    if (waitMs > 0) {
      const detail = `A device's key may store ${this.allowance.bytesPerDay} bytes a day. Send this again later.`;
      throw tryLater(429, detail, Math.ceil(waitMs / 1000));
    }
    try {
      return await store();
    } catch (error) {
      this.allowance.giveBack(deviceId, bytes);
      throw error;
    }
  }

  /** The events are checked twice: first to learn which devices they name, and then against those in the territory. */
  private async checkWithin(territory: Territory, values: readonly unknown[]): Promise<CheckedEvents> {
    const { events, faults } = checkEvents(values, Date.now(), null);
    const named = [...events, ...faults].flatMap(({ deviceId }) => (deviceId === null ? [] : deviceScope(deviceId)));
    const sees = await readSight(this.database, territory, named);
    return checkEvents(values, Date.now(), null, undefined, (id) => sees(deviceScope(id)));
  }

  private checkBacklog(count: number): void {
    if (!this.backlog.full) return;
    this.deferred.inc({ cause: 'backlog' }, count);
    throw tryLater(503, 'The backlog of events is at its limit. Send these again later.', BACKLOG_RETRY_SECONDS);
  }

  /** Gives whether the events are committed. */
  private async queue({ prompt, held, holdMs }: Admission, wait: boolean, patient: boolean): Promise<boolean> {
    const submit = (events: readonly QueuedEvent[]): Promise<boolean> => this.batcher.submit(events, wait, patient);
    const count = prompt.length + held.length;
    try {
      const parts = held.length === 0 ? [submit(prompt)] : [submit(prompt), delay(holdMs, held).then(submit)];
      const committed = (await Promise.all(parts)).every(Boolean);
      this.accepted.inc(count);
      return committed;
    } catch (error) {
      this.log.failure('events could not be queued', error);
      this.deferred.inc({ cause: 'queue' }, count);
      throw tryLater(503, 'The queue cannot be reached. Send the events again; none will count twice.');
    }
  }
}

import {
  defer,
  emptyDeviceState,
  extend,
  heardAtOf,
  repair,
  TooManyTransitions,
  type Arrival,
  type DeviceState,
  type Moment,
  type Terms,
  type Update,
} from '#timeline';
import { misdatedAfter, standingRejection } from '#timeline/basis';
import { isDataFault, type Sql } from '../database/index.js';
import { decodeDeviceState, type StoredState } from './locks.js';
import type { Outcome } from './outcome.js';
import { readHistories, unpackHistory, type HistoryRequest, type PackedHistory } from './segments.js';
import { afterHorizon, failure } from './set-aside.js';
import { TimelineWrites, type DeviceUpdate } from './writes.js';

// A device may make so many transitions in a batch, beyond those that it has and that are only made again. What it needs
// beyond that comes out of what the transaction has to spare. A device that needs more waits for a repair in steps.
const TRANSITIONS_FOR_A_DEVICE = 200;
const TRANSITIONS_FOR_AN_EVENT = 3;
/** Three days of light idle. */
const LONGEST_USUAL_FORECAST = 600;
const SPARE_TRANSITIONS = 15_000;
/** The most history that is reread within a batch: some 600 events. */
const MAX_HISTORY_BYTES = 8000;
/** Only a clock that stands still, or timers that spin, make a tail longer. */
const MAX_TAIL_RECORDS = 1500;
const MAX_TAIL_BYTES = 200_000;

type Task = Omit<DeviceUpdate, 'update'> & Pick<DeviceState, 'misdated' | 'rejectedAt'>;
type ArrivalsOf = (state: StoredState, deviceState: DeviceState) => readonly Arrival[];
/** When a device was heard otherwise than through an event, and when it last had one rejected. */
export interface Heard {
  at: number;
  rejectedAt?: number;
}
export type HeardTimes = ReadonlyMap<string, Heard>;
export type OnUpdate = (update: DeviceUpdate) => void;

/**
 * Brings locked devices up to now, each with the events that `arrivalsOf` gives it. Every event enters a timeline
 * through here. A device that throws is set aside, one that is too much work waits, and the rest go on.
 */
export function updateTimelines(
  sql: Sql,
  states: readonly StoredState[],
  arrivalsOf: ArrivalsOf,
  moment: Moment,
  onUpdate?: OnUpdate,
  heard?: HeardTimes,
): Promise<Outcome> {
  const updater = new Updater(moment, onUpdate);
  for (const state of states) updater.extend(state, arrivalsOf, heard?.get(state.id));
  return updater.finish(sql);
}

/** One transaction's updates, in two rounds: those that need no reading, then all others after one read of histories. */
class Updater {
  private readonly writes = new TimelineWrites();
  private readonly unread: (Task & HistoryRequest)[] = [];
  private readonly terms: Terms;
  private spare = SPARE_TRANSITIONS;

  constructor(
    { now, silenceMs, heartbeatMs }: Moment,
    private readonly onUpdate?: OnUpdate,
  ) {
    this.terms = { now, silenceMs, heartbeatMs, recordedAt: Date.now(), maxTransitions: 0 };
  }

  /** Updates a device from its state alone, or keeps it for `finish` if it needs its history. */
  extend(state: StoredState, arrivalsOf: ArrivalsOf, heard?: Heard): void {
    let task: Task;
    try {
      const previous = decodeDeviceState(state);
      const arrived = arrivalsOf(state, previous);
      const heardAt = heard ? Math.max(heardAtOf(arrived) ?? 0, heard.at) : heardAtOf(arrived);
      const rejectedAt = heard?.rejectedAt ? Math.max(heard.rejectedAt, previous.rejectedAt ?? 0) : previous.rejectedAt;
      const arrivals = afterHorizon(state.id, previous, arrived, this.writes.aside);
      task = { state, previous, arrivals, heardAt, rejectedAt, misdated: misdatedAfter(previous, arrived) };
    } catch (error) {
      // A state that cannot be read must not cost the device its events.
      const arrived = arrivalsOf(state, emptyDeviceState());
      if (arrived.length > 0 || !heard) this.writes.aside.push(failure(state.id, arrived, error));
      return;
    }
    if (task.previous.seam) return this.defer(task);

    const allowance = allowanceOf(task);
    let update: ReturnType<typeof extend>;
    try {
      update = extend(task.previous, task.arrivals, this.termsWith(allowance));
    } catch (error) {
      return this.fail(task, error);
    }
    const { tail } = task.previous;
    if (!('from' in update)) this.keep(task, update, allowance);
    else if (tail.events + tail.transitions > MAX_TAIL_RECORDS || tail.bytes > MAX_TAIL_BYTES) this.defer(task);
    else this.unread.push({ ...task, from: update.from });
  }

  async finish(sql: Sql): Promise<Outcome> {
    const { writes, unread } = this;
    const histories = await readHistories(sql, unread, MAX_HISTORY_BYTES);
    // The list is emptied, so that its states can be collected while the writes are awaited.
    for (const task of unread.splice(0)) await this.repair(sql, task, histories.get(task.state.key));
    return writes.write(sql);
  }

  private async repair(sql: Sql, task: Task, packed: PackedHistory | undefined): Promise<void> {
    const sealedBytes = packed?.sealed.reduce((total, segment) => total + segment.packed.length, 0) ?? 0;
    if (!packed?.tail || sealedBytes > MAX_HISTORY_BYTES) return this.defer(task);
    let allowance = allowanceOf(task);
    let update: ReturnType<typeof repair>;
    try {
      const history = await unpackHistory(sql, packed);
      for (const segment of [...history.sealed, history.tail]) allowance += segment?.transitions.length ?? 0;
      update = repair(task.previous, history, task.arrivals, this.termsWith(allowance));
    } catch (error) {
      if (!(error instanceof TooManyTransitions || isDataFault(error))) throw error;
      return this.fail(task, error);
    }
    if (update.isReplay) this.writes.repairs++;
    this.keep(task, update, allowance);
  }

  private termsWith(allowance: number): Terms {
    this.terms.maxTransitions = allowance + Math.max(this.spare, 0);
    return this.terms;
  }

  /** Outside of `try`: a failure here leaves part of a row behind, so it must fail the whole transaction. */
  private keep(task: Task, update: Update, allowance = 0): void {
    const { state, previous, arrivals, heardAt } = task;
    update.deviceState.misdated = task.misdated;
    update.deviceState.rejectedAt = standingRejection(task.rejectedAt, update.deviceState.checkpoint);
    const deviceUpdate = { state, previous, arrivals, heardAt, update };
    this.spare -= Math.max(update.made - allowance, 0);
    this.writes.add(deviceUpdate, this.terms);
    this.onUpdate?.(deviceUpdate);
  }

  private defer(task: Task): void {
    this.writes.waiting.add(task.state.id, task.arrivals);
    this.keep(task, defer(task.previous, task.arrivals.length));
  }

  private fail(task: Task, error: unknown): void {
    if (!(error instanceof TooManyTransitions))
      return void this.writes.aside.push(failure(task.state.id, task.arrivals, error));
    this.spare = 0;
    this.defer(task);
  }
}

function allowanceOf({ arrivals, previous }: Task): number {
  return (
    TRANSITIONS_FOR_A_DEVICE +
    TRANSITIONS_FOR_AN_EVENT * arrivals.length +
    Math.min(previous.forecast.length, LONGEST_USUAL_FORECAST)
  );
}

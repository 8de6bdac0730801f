import { lateFrom, orderEvents, repair, type Arrival, type DeviceState, type Moment, type Repair } from '#timeline';
import { tryOrRecover, type Sql } from '../database/index.js';
import { decodeDeviceState, lockDevices, readableDeviceState, type StoredState } from './locks.js';
import { NO_OUTCOME, type Outcome } from './outcome.js';
import { readEvents, readTransitions } from './reads.js';
import { readHistories, unpackHistory } from './segments.js';
import { afterHorizon, failure } from './set-aside.js';
import type { OnUpdate } from './update.js';
import { giveUpWaiting, takeWaiting } from './waiting.js';
import { TimelineWrites, type DeviceUpdate } from './writes.js';

/** A step rereads some 2,000 events. It stops sooner if it has replayed and made this many events and transitions. */
const MAX_HISTORY_BYTES = 32_000;
const MAX_WORK = 5000;

/** Does a bounded part of what waits for a device. If that fails, the events that it had taken on are set aside. */
export async function takeRepairStep(sql: Sql, id: string, moment: Moment, onUpdate?: OnUpdate): Promise<Outcome> {
  const [state] = await lockDevices(sql, [id]);
  if (!state) return NO_OUTCOME;
  return tryOrRecover(
    sql,
    () => step(sql, state, moment, onUpdate),
    (error) => giveUp(sql, state, error),
  );
}

/**
 * The events of a step that failed may be the cause, so the repair goes on without them. If it had none, the fault lies
 * in what is stored. Then the events behind it are set aside, or else the device's alarm, and a retry takes it up again.
 */
async function giveUp(sql: Sql, state: StoredState, error: unknown): Promise<Outcome> {
  const { id } = state;
  const hasSeam = Boolean(readableDeviceState(state)?.seam);
  const writes = new TimelineWrites();
  const { aside } = writes;
  aside.push(...(await giveUpWaiting(sql, id, hasSeam, error)));
  if (aside.length > 0) writes.waiting.add(id, []);
  else aside.push(...(await giveUpWaiting(sql, id, false, error)));
  if (aside.length === 0) aside.push(failure(id, [], error));
  return writes.write(sql);
}

async function step(sql: Sql, state: StoredState, moment: Moment, onUpdate?: OnUpdate): Promise<Outcome> {
  const previous = decodeDeviceState(state);
  const writes = new TimelineWrites();
  // A repair ends before the next begins, so that a timeline never has more than one seam.
  const taken = await takeWaiting(sql, state.id, previous.seam !== null);
  const arrivals = afterHorizon(state.id, previous, taken, writes.aside);
  const update = await replay(sql, state, previous, arrivals, moment);
  const deviceUpdate: DeviceUpdate = {
    state,
    previous,
    arrivals,
    heardAt: null,
    update,
    through: await extendRevision(sql, state.key, update),
  };

  writes.add(deviceUpdate, moment);
  if (update.deviceState.seam || update.leftOver.length > 0) writes.waiting.add(state.id, update.leftOver, true);
  if (update.isReplay && !previous.seam) writes.repairs++;
  const outcome = await writes.write(sql);
  onUpdate?.(deviceUpdate);
  return outcome;
}

async function replay(
  sql: Sql,
  state: StoredState,
  previous: DeviceState,
  arrivals: readonly Arrival[],
  moment: Moment,
) {
  const from = lateFrom(previous, orderEvents(arrivals)) ?? previous.tail.after + 1;
  const packed = (await readHistories(sql, [{ state, from }], MAX_HISTORY_BYTES)).get(state.key);
  const history = await unpackHistory(sql, packed ?? { sealed: [], tail: null });
  const { firstProfileAt } = previous.checkpoint;
  if (!history.tail && !history.sealed[0]?.start && firstProfileAt !== null) {
    const instant = { from: firstProfileAt, to: firstProfileAt + 1 };
    [history.firstProfile] = await readEvents(sql, state.key, { ...instant, type: 'profile', limit: 1 });
  }
  return repair(previous, history, arrivals, { ...moment, recordedAt: Date.now(), maxTransitions: Infinity }, MAX_WORK);
}

/**
 * What a transition means to analytics depends on the one before it. So a revision that stops short of the end is
 * carried on over the next instant that has any. Gives that instant, or undefined if nothing follows or has changed.
 */
async function extendRevision(sql: Sql, key: number, { stoppedAt, revision }: Repair): Promise<number | undefined> {
  if (stoppedAt === null || revision.removed.length + revision.added.length === 0) return undefined;
  const following = await readTransitions(sql, key, { from: stoppedAt + 1, limit: 1 });
  for (const { recordedAt: _, ...transition } of following) {
    revision.removed.push(transition);
    revision.added.push(transition);
  }
  return following[0]?.at;
}

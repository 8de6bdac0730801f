// How the obvious design stores one device's update: statements for one row, and no change feed.

import { JointStatement, type Transaction } from '#store/database';
import { packAddition, packSegment, packState } from '#store/packing';
import {
  decodeDeviceState,
  readHistories,
  SegmentWrites,
  selectStates,
  SharedWrites,
  STATE_COLUMNS,
  unpackHistory,
  type StoredState,
} from '#store/timelines';
import {
  DEFAULT_SILENCE_MS,
  extend,
  newestTransition,
  repair,
  type Arrival,
  type DeviceState,
  type Update,
} from '#timeline';

export interface Stored {
  events: number;
  previousDueAt: number | null;
  dueAt: number | null;
}

/** Applies an event, or with none an alarm, to a device that exists and has started. */
export async function updateDevice(transaction: Transaction, id: string, arrivals: Arrival[]): Promise<Stored> {
  const lock = `SELECT ${STATE_COLUMNS} FROM device_states AS state WHERE id = $1 FOR NO KEY UPDATE`;
  const [state] = await selectStates(transaction, lock, [id]);
  if (!state) throw new Error(`There is no device ${id}.`);
  const previous = decodeDeviceState(state);
  const { deviceState, sealed, tail, newEvents } = await updateOf(transaction, state, previous, arrivals);

  // The benchmark's devices keep the setup that they joined with, which is stored already.
  const { share } = new SharedWrites();
  const segments = new SegmentWrites(share);
  for (const segment of sealed) segments.add(state.key, segment);
  const statement = new JointStatement();
  segments.join(statement);
  await statement.run(transaction);

  const isWhole = 'start' in tail;
  const bytes = isWhole ? packSegment(tail, share) : packAddition(previous.checkpoint, tail, share);
  deviceState.tail.bytes = (isWhole ? 0 : previous.tail.bytes) + bytes.length;
  const { nextDueAt, presence, windowAt, checkpoint } = deviceState;
  const { mode, deep, light, at } = newestTransition(deviceState) ?? {};
  await transaction.query(
    `UPDATE device_states SET (next_due_ms, mode, deep, light, presence, since_ms, window_ms, last_event_ms, packed, tail) =
       ($2, $3, $4, $5, $6, $7, $8, $9, $10, ${isWhole ? '' : 'tail || '}$11::bytea) WHERE id = $1`,
    [id, nextDueAt, mode, deep, light, presence, at, windowAt, checkpoint.lastEventAt, packState(deviceState), bytes],
  );
  return { events: newEvents.length, previousDueAt: state.nextDueAt, dueAt: nextDueAt };
}

async function updateOf(
  transaction: Transaction,
  state: StoredState,
  deviceState: DeviceState,
  arrivals: Arrival[],
): Promise<Update> {
  const terms = { now: Date.now(), silenceMs: DEFAULT_SILENCE_MS, recordedAt: Date.now(), maxTransitions: Infinity };
  const update = extend(deviceState, arrivals, terms);
  if (!('from' in update)) return update;
  const packed = (await readHistories(transaction, [{ state, ...update }], 2 ** 30)).get(state.key);
  if (!packed?.tail) throw new Error(`An event of ${state.id} is too late for the obvious design.`);
  return repair(deviceState, await unpackHistory(transaction, packed), arrivals, terms);
}

import { emptyLedger, extend, repair, type History, type Ledger, type Moment, type TimelineEvent } from '#timeline';
import type { Sql } from '../database/index.js';
import { readHistories, type HistoryRequest } from './history.js';
import { decodeLedger } from './ledger-format.js';
import type { StoredState } from './locks.js';
import { setAside, type SetAside } from './set-aside.js';
import type { DeviceUpdate } from './state-writes.js';
import { TimelineWrites, type WakeUp } from './timeline-writes.js';

export interface Arrival extends TimelineEvent {
  receivedAt: number;
}

export interface Outcome {
  /** To be armed once the transaction has committed. */
  wakeUps: WakeUp[];
  /** How many events were new. */
  storedEvents: number;
  /** How many devices had their log reread. */
  repairs: number;
  setAside: SetAside[];
}

interface LateDevice extends HistoryRequest {
  state: StoredState;
  previous: Ledger;
  arrivals: readonly Arrival[];
}

/**
 * Brings locked devices up to now, each with the events that `arrivalsOf` gives it. Every write to a timeline goes
 * through here. A device that throws is set aside, and the rest go on.
 */
export async function updateTimelines(
  sql: Sql,
  states: readonly StoredState[],
  arrivalsOf: (state: StoredState, ledger: Ledger) => readonly Arrival[],
  moment: Moment,
  onUpdate?: (update: DeviceUpdate) => void,
): Promise<Outcome> {
  const writes = new TimelineWrites();
  const late: LateDevice[] = [];
  const aside: SetAside[] = [];

  function fail({ id }: StoredState, events: readonly Arrival[], error: unknown): null {
    aside.push({ deviceId: id, cause: 'error', detail: String(error), events });
    return null;
  }

  /** Null for a device that must wait for its history, or that threw. */
  function extendDevice(state: StoredState): DeviceUpdate | null {
    let arrivals: readonly Arrival[] | undefined;
    try {
      const previous = decodeLedger(state);
      arrivals = afterHorizon(state, previous, arrivalsOf(state, previous), aside);
      const update = extend(previous, arrivals, moment);
      if (!('snapshotBefore' in update)) return { state, previous, update };
      late.push({ key: state.key, snapshotBefore: update.snapshotBefore, state, previous, arrivals });
      return null;
    } catch (error) {
      return fail(state, arrivals ?? arrivalsOf(state, emptyLedger()), error);
    }
  }

  function repairDevice({ state, previous, arrivals }: LateDevice, history: History): DeviceUpdate | null {
    try {
      return { state, previous, update: repair(previous, history, arrivals, moment) };
    } catch (error) {
      return fail(state, arrivals, error);
    }
  }

  function keep(update: DeviceUpdate | null): void {
    if (!update) return;
    writes.add(update);
    onUpdate?.(update);
  }

  // In order of key, neighbouring rows fall on the same index page.
  for (const state of states.toSorted((a, b) => a.key - b.key)) keep(extendDevice(state));
  for (const [device, history] of await readHistories(sql, late)) keep(repairDevice(device, history));

  await writes.write(sql);
  await setAside(sql, aside);
  return { wakeUps: writes.wakeUps, storedEvents: writes.storedEvents, repairs: late.length, setAside: aside };
}

/** The log before the horizon is gone, so an event from then cannot be replayed. */
function afterHorizon(
  { id }: StoredState,
  { horizonAt }: Ledger,
  arrivals: readonly Arrival[],
  aside: SetAside[],
): readonly Arrival[] {
  if (horizonAt === null || arrivals.every(({ at }) => at > horizonAt)) return arrivals;
  const detail = `The device's log up to ${new Date(horizonAt).toISOString()} has been pruned.`;
  aside.push({ deviceId: id, cause: 'horizon', detail, events: arrivals.filter(({ at }) => at <= horizonAt) });
  return arrivals.filter(({ at }) => at > horizonAt);
}

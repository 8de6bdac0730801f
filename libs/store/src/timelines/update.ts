import { extend, repair, type Ledger, type Moment, type TimelineEvent } from '#timeline';
import type { Sql } from '../database/index.js';
import { appendToFeed, type FeedEntry } from '../feed/index.js';
import { onEventsStored } from '../management/timeline-hooks.js';
import { readHistories, type HistoryRequest } from './history.js';
import { decodeLedger } from './ledger-format.js';
import type { StoredState } from './locks.js';
import { setAside, type SetAside } from './set-aside.js';
import { changesDescription, writeUpdates, type DeviceUpdate } from './write.js';

export interface Arrival extends TimelineEvent {
  receivedAt: number;
}

/** When a shard next has something due. */
export interface WakeUp {
  shard: number;
  dueAt: number;
}

export interface Outcome {
  /** To be armed once the transaction has committed. */
  wakeUps: WakeUp[];
  updates: DeviceUpdate[];
  /** How many of the updates had to reread the log. */
  repairs: number;
  setAside: SetAside[];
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
): Promise<Outcome> {
  const updates: DeviceUpdate[] = [];
  const late: (HistoryRequest & { state: StoredState; previous: Ledger; arrivals: readonly Arrival[] })[] = [];
  const aside: SetAside[] = [];
  const fail = (state: StoredState, events: readonly Arrival[], error: unknown): void => {
    aside.push({ deviceId: state.id, cause: 'error', detail: String(error), events });
  };

  for (const state of states) {
    let arrivals: readonly Arrival[] | undefined;
    try {
      const previous = decodeLedger(state);
      arrivals = afterHorizon(state, previous, arrivalsOf(state, previous), aside);
      const update = extend(previous, arrivals, moment);
      if ('snapshotBefore' in update)
        late.push({ snapshotBefore: update.snapshotBefore, key: state.key, state, previous, arrivals });
      else updates.push({ state, previous, update });
    } catch (error) {
      fail(state, arrivals ?? arrivalsOf(state, decodeLedger({ ...state, ledger: null })), error);
    }
  }

  const histories = await readHistories(sql, late);
  for (const { state, previous, arrivals } of late) {
    try {
      const history = histories.get(state.key) ?? { snapshot: null, events: [], rows: [] };
      updates.push({ state, previous, update: repair(previous, history, arrivals, moment) });
    } catch (error) {
      fail(state, arrivals, error);
    }
  }

  await writeUpdates(sql, updates);
  await setAside(sql, aside);
  await onEventsStored(sql, updates);
  await appendToFeed(sql, feedEntriesOf(updates));
  return { wakeUps: wakeUpsOf(updates), updates, repairs: late.length, setAside: aside };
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

function feedEntriesOf(updates: readonly DeviceUpdate[]): FeedEntry[] {
  const entries: FeedEntry[] = [];
  for (const deviceUpdate of updates) {
    const { state, previous, update } = deviceUpdate;
    const { id: deviceId, key } = state;
    const { before, removed, added } = update.revision;
    const { presence, windowAt } = update.ledger;
    if (changesDescription(deviceUpdate)) entries.push({ kind: 'device', change: 'described', deviceId, key });
    if (removed.length > 0 || added.length > 0 || presence !== previous.presence || windowAt !== previous.windowAt) {
      entries.push({
        kind: 'timeline',
        deviceId,
        key,
        before,
        removed,
        added,
        previousPresence: previous.presence,
        presence,
        previousWindowAt: previous.windowAt,
        windowAt,
      });
    }
  }
  return entries;
}

function wakeUpsOf(updates: readonly DeviceUpdate[]): WakeUp[] {
  const earliest = new Map<number, number>();
  for (const { state, update } of updates) {
    const { nextDueAt } = update.ledger;
    if (nextDueAt !== null && nextDueAt < (earliest.get(state.shard) ?? Infinity)) earliest.set(state.shard, nextDueAt);
  }
  return Array.from(earliest, ([shard, dueAt]) => ({ shard, dueAt }));
}

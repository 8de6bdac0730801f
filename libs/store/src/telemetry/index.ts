// The way of a device's own events through the store: registration, the timeline, and then what else they bear on.

import type { Arrival, Moment, TimelineEvent } from '#timeline';
import { addToListHistory } from '../analytics/reported-lists.js';
import type { Sql } from '../database/index.js';
import { isListEvent, saveListEvents } from '../desired/lists.js';
import { deletionTimes, registerDevices } from '../devices/index.js';
import { inheritOlderPolicy } from '../policy/inheritance.js';
import {
  lockDevices,
  mergeOutcomes,
  takeRepairStep,
  updateTimelines,
  type HeardTimes,
  type OnUpdate,
  type Outcome,
  type StoredState,
} from '../timelines/index.js';

type ArrivalsByDevice = ReadonlyMap<string, readonly Arrival[]>;

/**
 * Stores and applies what devices sent. Unknown devices register themselves. Doing it twice changes nothing. A device
 * that was only `heard` has an empty list of arrivals, and is not registered by that.
 */
export async function recordTelemetry(
  sql: Sql,
  arrivals: ArrivalsByDevice,
  moment: Moment,
  heard?: HeardTimes,
): Promise<Outcome> {
  const known = await lockDevices(sql, [...arrivals.keys()]);
  const states =
    known.length < arrivals.size ? [...known, ...(await lockNewDevices(sql, arrivals, known, moment))] : known;
  const arrivalsOf = ({ id, notBefore }: StoredState): readonly Arrival[] => receivedAfter(notBefore, arrivals.get(id));
  return withFollowUp(sql, moment, (onUpdate) => updateTimelines(sql, states, arrivalsOf, moment, onUpdate, heard));
}

/** Takes one step with what `recordTelemetry`, an alarm or an admin's event has left waiting for a device. */
export function continueRepair(sql: Sql, id: string, moment: Moment): Promise<Outcome> {
  return withFollowUp(sql, moment, (onUpdate) => takeRepairStep(sql, id, moment, onUpdate));
}

function tellsOfSettings(event: TimelineEvent): boolean {
  const { body } = event;
  if (body.type !== 'profile') return isListEvent(event);
  return (body.constants ?? body.deepEnabled ?? body.lightEnabled) !== undefined;
}

/** Runs `store`, and then keeps the lists that its events reported, and gives new timelines the policy of their time. */
async function withFollowUp(
  sql: Sql,
  moment: Moment,
  store: (onUpdate: OnUpdate) => Promise<Outcome>,
): Promise<Outcome> {
  const reported: Parameters<typeof saveListEvents>[1][number][] = [];
  const starts = new Map<string, number>();
  const outcome = await store(({ state: { id, key }, update: { newEvents, revision, deviceState } }) => {
    if (newEvents.some(tellsOfSettings))
      reported.push({ id, key, listEvents: (newEvents as readonly TimelineEvent[]).filter(isListEvent) });
    // With no transition before it, the revision begins the timeline. A pruned one has lost its start for good.
    const [first] = revision.added;
    if (first && revision.before === null && deviceState.horizonAt === null) starts.set(id, first.at);
  });
  if (reported.length > 0) {
    await saveListEvents(sql, reported);
    await addToListHistory(sql, reported);
  }
  return mergeOutcomes(outcome, await inheritOlderPolicy(sql, starts, moment));
}

/** What was still in the queue when its device was deleted must not bring the device back. */
function receivedAfter(deletedAt: number | null | undefined, arrivals: readonly Arrival[] = []): readonly Arrival[] {
  return deletedAt ? arrivals.filter(({ receivedAt }) => receivedAt > deletedAt) : arrivals;
}

async function lockNewDevices(
  sql: Sql,
  arrivals: ArrivalsByDevice,
  known: readonly StoredState[],
  moment: Moment,
): Promise<StoredState[]> {
  const knownIds = new Set(known.map(({ id }) => id));
  const unknownIds = [...arrivals.keys()].filter((id) => !knownIds.has(id));
  const deletedAt = await deletionTimes(sql, unknownIds);
  const ids = unknownIds.filter((id) => receivedAfter(deletedAt.get(id), arrivals.get(id)).length > 0);
  await registerDevices(sql, ids, moment);
  return lockDevices(sql, ids);
}

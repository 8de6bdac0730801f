import {
  apiOf,
  newestTransition,
  type Arrival,
  type ContactState,
  type DeviceState,
  type Moment,
  type Update,
} from '#timeline';
import { presentDoubtBitsOf } from '#timeline/basis';
import { bulkInput, JointStatement, signal, type Sql } from '../database/index.js';
import { FeedWriter } from '../feed/index.js';
import { contactAfter } from './contact.js';
import type { StoredState } from './locks.js';
import type { Outcome } from './outcome.js';
import { SegmentWrites } from './segments.js';
import { setAside, type SetAside } from './set-aside.js';
import { SharedWrites } from './shared-values.js';
import { StateWrites } from './state-writes.js';
import { REPAIRS_TOPIC, WaitingWrites } from './waiting.js';

/** An update, with the locked row and the state that it was made from. */
export interface DeviceUpdate {
  state: StoredState;
  previous: DeviceState;
  /** All that the device was given, of which some may be duplicates, or wait for a repair. */
  arrivals: readonly Arrival[];
  /** When the device was heard, if that is what brings the update about. */
  heardAt: number | null;
  update: Update;
  /** When the revision does not reach the timeline's end: the last instant that it tells of. */
  through?: number | undefined;
}

const descriptions = bulkInput<DeviceUpdate>({
  id: ['text', ({ state }) => state.id],
  api: ['int', ({ update }) => apiOf(update.deviceState.checkpoint.setup)],
  model: ['text', ({ update }) => update.deviceState.checkpoint.setup.profile.model ?? null],
  manufacturer: ['text', ({ update }) => update.deviceState.checkpoint.setup.profile.manufacturer ?? null],
});

const UPDATE_DESCRIPTIONS = `UPDATE devices SET (api, model, manufacturer) = (input.api, input.model, input.manufacturer)
  FROM ${descriptions.fewRows} WHERE devices.id = input.id`;

/** Whether the update changes what `devices` shows of the profile. */
function changesDescription({ previous, update }: DeviceUpdate): boolean {
  const before = previous.checkpoint.setup.profile;
  const after = update.deviceState.checkpoint.setup.profile;
  return before.api !== after.api || before.model !== after.model || before.manufacturer !== after.manufacturer;
}

/**
 * All that one transaction writes for the timelines that it updates, as one statement. An update is encoded as it is
 * added and then let go: thousands of them kept until the commit would cost more to collect than to make.
 */
export class TimelineWrites {
  repairs = 0;
  readonly aside: SetAside[] = [];
  private storedEvents = 0;
  private readonly shared = new SharedWrites();
  readonly segments = new SegmentWrites(this.shared.share);
  readonly waiting = new WaitingWrites(this.shared.share);
  readonly states = new StateWrites(this.shared.share);
  private readonly descriptions = descriptions.gather();
  private readonly feed = new FeedWriter();
  private readonly earliestDue = new Map<number, number>();

  add(deviceUpdate: DeviceUpdate, moment: Moment): void {
    const { state, previous, update } = deviceUpdate;
    const { deviceState } = update;
    for (const segment of update.sealed) this.segments.add(state.key, segment);
    const contact = contactAfter(deviceUpdate, moment);
    const dueAt = Math.min(deviceState.nextDueAt ?? Infinity, contact.changesAt ?? Infinity);
    const nextDueAt = dueAt === Infinity ? null : dueAt;
    const doubts = presentDoubtBitsOf(deviceState, contact.contact);
    this.states.add(state, previous, update, { contact, doubts, nextDueAt });
    this.announce(deviceUpdate, contact, doubts);

    this.storedEvents += update.newEvents.length;
    if (dueAt < (this.earliestDue.get(state.shard) ?? Infinity)) this.earliestDue.set(state.shard, dueAt);
  }

  /** The devices must be locked. */
  async write(sql: Sql): Promise<Outcome> {
    const statement = new JointStatement();
    for (const part of [this.shared, this.segments, this.waiting, this.feed]) part.join(statement);
    statement.addBulk('described', this.descriptions, UPDATE_DESCRIPTIONS);
    await this.states.runWith(sql, statement);
    await setAside(sql, this.aside);
    const { storedEvents, repairs, waiting, aside } = this;
    if (waiting.deviceIds.length > 0) await signal(sql, [REPAIRS_TOPIC]);
    const wakeUps = Array.from(this.earliestDue, ([shard, dueAt]) => ({ shard, dueAt }));
    return { wakeUps, storedEvents, repairs, waiting: waiting.deviceIds, setAside: aside };
  }

  private announce(deviceUpdate: DeviceUpdate, { contact, isCutOff }: ContactState, doubts: number): void {
    const { state, previous, update, through } = deviceUpdate;
    const { id: deviceId, key } = state;
    const { presence, windowAt } = update.deviceState;
    let { before, removed, added } = update.revision;
    if (changesDescription(deviceUpdate)) {
      this.descriptions.add(deviceUpdate);
      this.feed.add({ kind: 'device', change: 'described', deviceId, key });
    }
    const newest = newestTransition(update.deviceState);
    if (through !== undefined) {
      this.feed.add({ kind: 'repair', deviceId, key, before, removed, added, through, newest });
      [removed, added] = [[], []];
    }
    const isUnchanged = removed.length + added.length === 0;
    // The census and the messages take the device's present mode from the entry.
    if (isUnchanged) before = newest;
    const standsAsItDid =
      presence === previous.presence &&
      windowAt === previous.windowAt &&
      contact === state.contact &&
      isCutOff === state.isCutOff &&
      doubts === state.doubts;
    if (standsAsItDid && isUnchanged) return;
    this.feed.add({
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
      previousContact: state.contact,
      contact,
      wasCutOff: state.isCutOff,
      isCutOff,
      previousDoubts: state.doubts,
      doubts,
    });
  }
}

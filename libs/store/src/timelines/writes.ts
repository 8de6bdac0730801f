import {
  apiOf,
  ASSUMED_SETUP,
  newestTransition,
  type Arrival,
  type ContactState,
  type DeviceState,
  type Moment,
  type Update,
} from '#timeline';
import { presentDoubtBitsOf } from '#timeline/basis';
import { bulkInput, JointStatement, type Columns, type Sql } from '../database/index.js';
import { FeedWriter } from '../feed/index.js';
import { packAddition, packSegment, packState } from '../packing/index.js';
import { contactAfter } from './contact.js';
import type { StoredState, StoredTimeline } from './locks.js';
import { SegmentWrites } from './segments.js';
import { SharedWrites } from './shared-values.js';
import { WaitingWrites } from './waiting.js';

const FAR_OFF_MS = 3_600_000;
const EVENTS_TO_AN_EARLY_ALARM = 12;
const MIN_GAP_MS = 1000;
const NO_BYTES = new Uint8Array();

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

/** When a shard next has something due. */
export interface WakeUp {
  shard: number;
  dueAt: number;
}

/**
 * Most events put the deadline off. An early alarm does no harm, so the stored deadline stays if it is far off, or if
 * the device sends so often that many more events will come first. PostgreSQL then need not touch the row's indexes.
 */
function deadlineOf({ previous, deviceState: { recordedThrough }, nextDueAt }: StateRow): number | null {
  const stored = previous.nextDueAt;
  if (stored === null || nextDueAt === null) return nextDueAt;
  const gapMs = recordedThrough - previous.recordedThrough;
  const isFarOff =
    stored - recordedThrough >= Math.min(FAR_OFF_MS, Math.max(gapMs, MIN_GAP_MS) * EVENTS_TO_AN_EARLY_ALARM);
  return isFarOff ? Math.min(stored, nextDueAt) : nextDueAt;
}

interface PackedRow {
  location: string;
  setupHash: string | null;
  packed: Uint8Array;
  tail: Uint8Array;
  keepsTail: boolean;
}

interface StateRow {
  row: PackedRow;
  previous: DeviceState;
  deviceState: DeviceState;
  contact: ContactState;
  doubts: number;
  nextDueAt: number | null;
}

const PACKED_COLUMNS: Columns<{ row: PackedRow }> = {
  location: ['tid', ({ row }) => row.location],
  setup_hash: ['text', ({ row }) => row.setupHash],
  packed: ['bytea', ({ row }) => row.packed],
  tail: ['bytea', ({ row }) => row.tail],
  keeps_tail: ['boolean', ({ row }) => row.keepsTail],
};

/** What SQL can see of a device's present. */
const PRESENT_COLUMNS: Columns<StateRow> = {
  next_due_ms: ['bigint', deadlineOf],
  mode: ['doze_mode', ({ deviceState }) => newestTransition(deviceState)?.mode ?? 'unknown'],
  deep: ['deep_state', ({ deviceState }) => newestTransition(deviceState)?.deep ?? null],
  light: ['light_state', ({ deviceState }) => newestTransition(deviceState)?.light ?? null],
  presence: ['presence', ({ deviceState }) => deviceState.presence],
  since_ms: ['bigint', ({ deviceState }) => newestTransition(deviceState)?.at ?? null],
  window_ms: ['bigint', ({ deviceState }) => deviceState.windowAt],
  last_event_ms: ['bigint', ({ deviceState }) => deviceState.checkpoint.lastEventAt],
  heard_ms: ['bigint', ({ contact }) => contact.heardAt],
  silent_ms: ['bigint', ({ contact }) => contact.silentAt],
  contact: ['contact', ({ contact }) => contact.contact],
  cut_off: ['boolean', ({ contact }) => contact.isCutOff],
  doubts: ['smallint', ({ doubts }) => doubts],
};

/** Locked rows are found by their location, which spares an index lookup. */
function updateOf(input: { fewRows: string }, plainColumns: readonly string[]): string {
  const assignments = ['setup_hash', 'packed', ...plainColumns].map((name) => `${name} = input.${name}`);
  return `UPDATE device_states AS state SET ${assignments.join(', ')},
    tail = CASE WHEN NOT keeps_tail THEN input.tail WHEN input.tail = '' THEN state.tail ELSE state.tail || input.tail END
    FROM ${input.fewRows} WHERE state.ctid = input.location RETURNING 1`;
}

const states = bulkInput<StateRow>({ ...PACKED_COLUMNS, ...PRESENT_COLUMNS });
const UPDATE_STATES = updateOf(states, Object.keys(PRESENT_COLUMNS));
const repacked = bulkInput(PACKED_COLUMNS);
const UPDATE_REPACKED = updateOf(repacked, []);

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
  storedEvents = 0;
  private readonly shared = new SharedWrites();
  readonly segments = new SegmentWrites(this.shared.share);
  readonly waiting = new WaitingWrites(this.shared.share);
  private readonly states = states.gather();
  private readonly repacked = repacked.gather();
  private readonly descriptions = descriptions.gather();
  private readonly feed = new FeedWriter();
  private readonly earliestDue = new Map<number, number>();

  get wakeUps(): WakeUp[] {
    return Array.from(this.earliestDue, ([shard, dueAt]) => ({ shard, dueAt }));
  }

  add(deviceUpdate: DeviceUpdate, moment: Moment): void {
    const { state, previous, update } = deviceUpdate;
    const { deviceState } = update;
    for (const segment of update.sealed) this.segments.add(state.key, segment);
    const contact = contactAfter(deviceUpdate, moment);
    const dueAt = Math.min(deviceState.nextDueAt ?? Infinity, contact.changesAt ?? Infinity);
    const nextDueAt = dueAt === Infinity ? null : dueAt;
    const doubts = presentDoubtBitsOf(deviceState, contact.contact);
    this.states.add({ row: this.pack(state, previous, update), previous, deviceState, contact, doubts, nextDueAt });
    this.announce(deviceUpdate, contact, doubts);

    this.storedEvents += update.newEvents.length;
    if (dueAt < (this.earliestDue.get(state.shard) ?? Infinity)) this.earliestDue.set(state.shard, dueAt);
  }

  /** Writes a state and its tail in another form. The device's present stays as it is, so nobody is told. */
  addState(state: StoredTimeline, previous: DeviceState, update: Pick<Update, 'deviceState' | 'tail'>): void {
    this.repacked.add({ row: this.pack(state, previous, update) });
  }

  /** The devices must be locked. */
  async write(sql: Sql): Promise<void> {
    const statement = new JointStatement();
    for (const part of [this.shared, this.segments, this.waiting, this.feed]) part.join(statement);
    statement.addBulk('described', this.descriptions, UPDATE_DESCRIPTIONS);
    const count = this.states.count + this.repacked.count;
    if (count === 0) return void (await statement.run(sql));

    // No transaction has both kinds.
    statement.addBulk('written', this.states, UPDATE_STATES);
    statement.addBulk('written', this.repacked, UPDATE_REPACKED);
    const [written] = await statement.run<{ count: number }>(sql, 'SELECT count(*)::int FROM written');
    if (written?.count !== count) throw new Error('A device was written to between its lock and its update.');
  }

  private pack(
    state: StoredTimeline,
    previous: DeviceState,
    { deviceState, tail }: Pick<Update, 'deviceState' | 'tail'>,
  ): PackedRow {
    const { share } = this.shared;
    const keepsTail = !('start' in tail);
    let bytes: Uint8Array = NO_BYTES;
    if (!keepsTail) bytes = packSegment(tail, share);
    else if (tail.events.length > 0)
      bytes =
        previous.tail.bytes > 0
          ? packAddition(previous.checkpoint, tail, share)
          : packSegment({ ...tail, start: null }, share);
    deviceState.tail.bytes = (keepsTail ? previous.tail.bytes : 0) + bytes.length;

    const { setup } = deviceState.checkpoint;
    const setupHash = setup === state.setup ? state.setupHash : setup === ASSUMED_SETUP ? null : share(setup);
    return { location: state.location, setupHash, packed: packState(deviceState), tail: bytes, keepsTail };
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

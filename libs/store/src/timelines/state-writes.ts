// The table `device_states`, as those who hold a device's lock write it.

import { ASSUMED_SETUP, newestTransition, type ContactState, type DeviceState, type Update } from '#timeline';
import { bulkInput, type Columns, type JointStatement, type Sql } from '../database/index.js';
import { packAddition, packSegment, packState, type Share } from '../packing/index.js';
import type { StoredTimeline } from './locks.js';

const FAR_OFF_MS = 3_600_000;
const EVENTS_TO_AN_EARLY_ALARM = 12;
const MIN_GAP_MS = 1000;
const NO_BYTES = new Uint8Array();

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

type Present = Pick<StateRow, 'contact' | 'doubts' | 'nextDueAt'>;
type NewState = Pick<Update, 'deviceState' | 'tail'>;

export class StateWrites {
  private readonly states = states.gather();
  private readonly repacked = repacked.gather();

  constructor(private readonly share: Share) {}

  add(state: StoredTimeline, previous: DeviceState, update: NewState, { contact, doubts, nextDueAt }: Present): void {
    const { deviceState } = update;
    this.states.add({ row: this.pack(state, previous, update), previous, deviceState, contact, doubts, nextDueAt });
  }

  /** Writes a state and its tail in another form, and leaves the device's present as it is. */
  repack(state: StoredTimeline, previous: DeviceState, update: NewState): void {
    this.repacked.add({ row: this.pack(state, previous, update) });
  }

  /** Runs the statement with these writes as its last part, and checks that each found its row. */
  async runWith(sql: Sql, statement: JointStatement): Promise<void> {
    const count = this.states.count + this.repacked.count;
    if (count === 0) return void (await statement.run(sql));

    // No transaction has both kinds.
    statement.addBulk('written', this.states, UPDATE_STATES);
    statement.addBulk('written', this.repacked, UPDATE_REPACKED);
    const [written] = await statement.run<{ count: number }>(sql, 'SELECT count(*)::int FROM written');
    if (written?.count !== count) throw new Error('A device was written to between its lock and its update.');
  }

  private pack(state: StoredTimeline, previous: DeviceState, { deviceState, tail }: NewState): PackedRow {
    const { share } = this;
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
}

// The packed format of device state and history. Only this folder knows the bytes.

import {
  ASSUMED_SETUP,
  emptyDeviceState,
  type Checkpoint,
  type DeviceState,
  type Records,
  type Seam,
  type Segment,
  type Setup,
} from '#timeline';
import { ByteReader, ByteWriter } from './bytes.js';
import { readCheckpoint, writeCheckpoint } from './checkpoint.js';
import { hashOf, otherFields, readFields, readValue, Unread, writeFields, writeValue, type Share } from './fields.js';
import { readRecords, writeRecords } from './records.js';

export { memberOf } from './bytes.js';
export { codeOfWord, Unread, wordOf, type Share } from './fields.js';

/** Format 1 was a row for each event, with state as JSON. See `../conversion`. */
const FORMAT_VERSION = 2;
export const PRESENCES = ['awake', 'dozing', 'overdue', 'off', 'stale'] as const;
// prettier-ignore
const STATE_FIELDS: (keyof DeviceState)[] = [
  'checkpoint', 'forecast', 'recordedThrough', 'presence', 'windowAt', 'nextDueAt', 'eventCount', 'tail', 'horizonAt', 'seam',
];
const [AT_THE_START, UNDER_ASSUMED_SETUP, UNDER_SHARED_SETUP] = [0, 1, 2];

/** What cannot be read throws a `RangeError`, so that it counts as a fault of the data. */
export function checkVersion(what: string, found: unknown, known: number): void {
  if (found !== known)
    throw new RangeError(`${what} has format ${String(found)}, and this release reads format ${known}.`);
}

/** Null if what `read` unpacks is damaged, which must not fail the work on anything else. */
export function unlessDamaged<Result>(read: () => Result): Result | null {
  try {
    return read();
  } catch {
    return null;
  }
}

const writer = new ByteWriter();

function pack(write: () => void): Buffer {
  try {
    write();
  } catch (error) {
    writer.take();
    throw error;
  }
  return writer.take();
}

function open(what: string, bytes: Uint8Array): ByteReader {
  const reader = new ByteReader(bytes);
  checkVersion(what, reader.count(), FORMAT_VERSION);
  return reader;
}

/** Leaves out the setup and `nextDueAt`, which have columns of their own. */
export function packState(state: DeviceState): Buffer {
  const { checkpoint, tail } = state;
  const { now } = checkpoint.machine;
  return pack(() => {
    writer.count(FORMAT_VERSION);
    writeCheckpoint(writer, checkpoint);
    writer.number(state.recordedThrough, now);
    writer.member(PRESENCES, state.presence);
    writer.number(state.windowAt, now);
    writer.count(state.eventCount);
    writer.number(tail.after, now);
    writer.number(tail.openedAt, now);
    writer.count(tail.events);
    writer.count(tail.transitions);
    writer.count(tail.bytes);
    writer.number(state.horizonAt, now);
    writeValue(writer, state.seam);
    writeFields(writer, state, otherFields(state, STATE_FIELDS));
    writeRecords(writer, checkpoint, { events: [], transitions: state.forecast });
  });
}

/** Null is the state of a device that nothing has happened to. */
export function unpackState(bytes: Uint8Array | null, setup: Setup, nextDueAt: number | null): DeviceState {
  if (bytes === null) return emptyDeviceState();
  const reader = open('Stored device state', bytes);
  const checkpoint = readCheckpoint(reader, setup);
  const { now } = checkpoint.machine;
  const state = readFields<DeviceState>(reader, {
    checkpoint,
    forecast: [],
    recordedThrough: reader.number(now),
    presence: reader.member(PRESENCES),
    windowAt: reader.numberOrNull(now),
    nextDueAt,
    eventCount: reader.count(),
    tail: {
      after: reader.number(now),
      openedAt: reader.numberOrNull(now),
      events: reader.count(),
      transitions: reader.count(),
      bytes: reader.count(),
    },
    horizonAt: reader.numberOrNull(now),
    seam: readValue(reader) as Seam | null,
  });
  if (!reader.isAtEnd) state.forecast = readRecords(reader, checkpoint).transitions;
  return state;
}

/** A sealed segment and a tail have the same form. */
export function packSegment(segment: Segment, share: Share): Buffer {
  const { start } = segment;
  return pack(() => {
    writer.count(FORMAT_VERSION);
    if (!start) {
      writer.count(AT_THE_START);
    } else {
      writer.count(start.setup === ASSUMED_SETUP ? UNDER_ASSUMED_SETUP : UNDER_SHARED_SETUP);
      if (start.setup !== ASSUMED_SETUP) writer.text(hashOf(start.setup, share));
      writeCheckpoint(writer, start);
    }
    writeRecords(writer, start, segment, share);
  });
}

/** The bytes to add to a packed segment that ends at the checkpoint `end`. */
export function packAddition(end: Checkpoint, records: Records, share: Share): Buffer {
  return pack(() => writeRecords(writer, end, records, share));
}

/** Its shared values are left `Unread`. No bytes at all are an empty segment at the very start. */
export function unpackSegment(bytes: Uint8Array): Segment {
  if (bytes.length === 0) return { start: null, events: [], transitions: [] };
  const reader = open('Stored history', bytes);
  const kind = reader.count();
  const setup = kind === UNDER_SHARED_SETUP ? (new Unread(reader.text()) as unknown as Setup) : ASSUMED_SETUP;
  const start = kind === AT_THE_START ? null : readCheckpoint(reader, setup);
  return { start, ...readRecords(reader, start) };
}

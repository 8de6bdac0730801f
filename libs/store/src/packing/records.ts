// Events and transitions, as one stream in order of time. Each begins with a byte of flags, and says little that the
// one before has not: an ordinary event takes about seven bytes, and so does a transition.

import { DEEP_STATES, LIGHT_STATES, MODES } from '#doze';
import type { Arrival, Checkpoint, EventBody, Recorded, Records, Transition } from '#timeline';
import { codeOf, memberOf, type ByteReader, type ByteWriter } from './bytes.js';
import { otherFields, readFields, readWord, writeFields, writeWord, type Share } from './fields.js';
import { COMMON_EVENTS } from './words.js';

const IS_TRANSITION = 1;
/** Its `receivedAt` or `recordedAt` is counted from that of the record before, and not from its own time. */
const STORED_WITH_PREVIOUS = 2;
const HAS_RARE_FIELDS = 4;
// Of events only.
const [SEQ_IS_NEXT, SEQ_IS_RELATIVE, SOURCE_IS_SAME, SOURCE_IS_NEW] = [8, 16, 32, 64];
// Of transitions only. The bits above them hold the mode.
const [IS_OBSERVED, MODE_WEIGHT] = [8, 16];

const EVENT_FIELDS = ['at', 'seq', 'source', 'tie', 'body', 'receivedAt'];
const TRANSITION_FIELDS = ['at', 'ordinal', 'deep', 'light', 'mode', 'reason', 'observed', 'descentMs'];
const DEEP_CODES = [null, ...DEEP_STATES];
const LIGHT_CODES = [null, ...LIGHT_STATES];
const DEEP_WEIGHT = 12;
const COMMON_FIELDS = COMMON_EVENTS.map(([, field]) => (field ? ['type', field] : ['type']));

/** What the records so far have said. A writer that adds to a stream knows only some of it, and relies on no more. */
interface Context {
  at: number;
  seq: number | null;
  source: string | null;
  storedAt: number | null;
}

function contextAfter(start: Checkpoint | null): Context {
  const seq = start?.newestSeq ?? -1;
  return { at: start?.newestAt ?? 0, seq: seq < 0 ? null : seq, source: null, storedAt: null };
}

function isStoredWithPrevious(context: Context, at: number, storedAt: number): boolean {
  return context.storedAt !== null && Math.abs(storedAt - context.storedAt) < Math.abs(storedAt - at);
}

function writeTimes(writer: ByteWriter, context: Context, flags: number, at: number, storedAt: number): void {
  const withPrevious = isStoredWithPrevious(context, at, storedAt);
  writer.count(withPrevious ? flags | STORED_WITH_PREVIOUS : flags);
  writer.number(at, context.at);
  writer.number(storedAt, withPrevious ? (context.storedAt ?? 0) : at);
  context.at = at;
  context.storedAt = storedAt;
}

/** Twice the place in `COMMON_EVENTS` counted from 1, or 0 for any other event; plus one if fields by name follow. */
function writeBody(writer: ByteWriter, body: EventBody, share: Share | undefined): void {
  const fields = body as Record<string, unknown>;
  const common = COMMON_EVENTS.findIndex(
    (event) => event[0] === body.type && (event[1] === undefined || fields[event[1]] === event[2]),
  );
  const others = otherFields(body, COMMON_FIELDS[common] ?? []);
  writer.count(2 * (common + 1) + Number(others.length > 0));
  if (others.length > 0) writeFields(writer, body, others, share);
}

function commonBody([type, field, value]: (typeof COMMON_EVENTS)[number]): EventBody {
  return (field ? { type, [field]: value } : { type }) as EventBody;
}

/** Bodies are never changed, so all events can have the same few. */
const COMMON_BODIES = [{} as EventBody, ...COMMON_EVENTS.map(commonBody)].map((body) => Object.freeze(body));

function readBody(reader: ByteReader): EventBody {
  const code = reader.count();
  const body = memberOf(COMMON_BODIES, code >> 1);
  return code & 1 ? readFields(reader, { ...body }) : body;
}

function writeEvent(writer: ByteWriter, context: Context, event: Arrival, share: Share | undefined): void {
  const { seq, source, tie } = event;
  const others = otherFields(event, EVENT_FIELDS);
  let flags = tie !== 0 || others.length > 0 ? HAS_RARE_FIELDS : 0;
  if (seq !== null && context.seq !== null) flags |= seq === context.seq + 1 ? SEQ_IS_NEXT : SEQ_IS_RELATIVE;
  if (source !== null) flags |= source === context.source ? SOURCE_IS_SAME : SOURCE_IS_NEW;

  writeTimes(writer, context, flags, event.at, event.receivedAt);
  if (!(flags & SEQ_IS_NEXT)) writer.number(seq, flags & SEQ_IS_RELATIVE ? (context.seq ?? 0) : 0);
  if (flags & SOURCE_IS_NEW) writeWord(writer, source ?? '');
  writeBody(writer, event.body, share);
  if (flags & HAS_RARE_FIELDS) {
    writer.count(tie);
    writeFields(writer, event, others);
  }
  context.seq = seq;
  context.source = source;
}

function readEvent(reader: ByteReader, context: Context, flags: number): Arrival {
  const previousSeq = flags & (SEQ_IS_NEXT | SEQ_IS_RELATIVE) ? (context.seq ?? 0) : 0;
  context.seq = flags & SEQ_IS_NEXT ? previousSeq + 1 : reader.numberOrNull(previousSeq);
  if (!(flags & SOURCE_IS_SAME)) context.source = flags & SOURCE_IS_NEW ? readWord(reader) : null;
  const { at, seq, source, storedAt } = context;
  const event = { at, seq, source, tie: 0, body: readBody(reader), receivedAt: storedAt ?? 0 };
  if (!(flags & HAS_RARE_FIELDS)) return event;
  event.tie = reader.count();
  return readFields(reader, event);
}

function writeTransition(writer: ByteWriter, context: Context, { transition, recordedAt }: Recorded): void {
  const { ordinal, descentMs } = transition;
  const others = otherFields(transition, TRANSITION_FIELDS);
  const rare = ordinal !== 0 || descentMs !== null || others.length > 0 ? HAS_RARE_FIELDS : 0;
  const flags = IS_TRANSITION | rare | (transition.observed ? IS_OBSERVED : 0);

  writeTimes(writer, context, flags + codeOf(MODES, transition.mode) * MODE_WEIGHT, transition.at, recordedAt);
  writer.count(codeOf(DEEP_CODES, transition.deep) * DEEP_WEIGHT + codeOf(LIGHT_CODES, transition.light));
  writeWord(writer, transition.reason);
  if (rare) {
    writer.count(ordinal);
    writer.number(descentMs);
    writeFields(writer, transition, others);
  }
}

function readTransition(reader: ByteReader, at: number, flags: number): Transition {
  const states = reader.count();
  const reason = readWord(reader);
  const isRare = (flags & HAS_RARE_FIELDS) !== 0;
  const transition: Transition = {
    at,
    ordinal: isRare ? reader.count() : 0,
    deep: memberOf(DEEP_CODES, Math.floor(states / DEEP_WEIGHT)),
    light: memberOf(LIGHT_CODES, states % DEEP_WEIGHT),
    mode: memberOf(MODES, Math.floor(flags / MODE_WEIGHT)),
    reason,
    observed: (flags & IS_OBSERVED) !== 0,
    descentMs: isRare ? reader.numberOrNull() : null,
  };
  return isRare ? readFields(reader, transition) : transition;
}

/** `start` is the checkpoint that the records follow. They may be written straight after those that led to it. */
export function writeRecords(writer: ByteWriter, start: Checkpoint | null, records: Records, share?: Share): void {
  const { events, transitions } = records;
  const context = contextAfter(start);
  for (let eventIndex = 0, transitionIndex = 0; eventIndex < events.length || transitionIndex < transitions.length;) {
    const event = events[eventIndex];
    const recorded = transitions[transitionIndex];
    if (recorded && !(event && event.at <= recorded.transition.at)) {
      writeTransition(writer, context, recorded);
      transitionIndex++;
    } else if (event) {
      writeEvent(writer, context, event, share);
      eventIndex++;
    }
  }
}

/** Reads to the end of the bytes. */
export function readRecords(reader: ByteReader, start: Checkpoint | null): Records {
  const events: Arrival[] = [];
  const transitions: Recorded[] = [];
  const context = contextAfter(start);
  while (!reader.isAtEnd) {
    const flags = reader.count();
    const at = (context.at = reader.number(context.at));
    const storedAt = (context.storedAt = reader.number(flags & STORED_WITH_PREVIOUS ? (context.storedAt ?? 0) : at));
    if (flags & IS_TRANSITION)
      transitions.push({ transition: readTransition(reader, at, flags), recordedAt: storedAt });
    else events.push(readEvent(reader, context, flags));
  }
  return { events, transitions };
}

/** A transition on its own, as a checkpoint has one. */
export function writeLoneTransition(writer: ByteWriter, transition: Transition | null, base: number): void {
  if (!transition) return writer.count(0);
  const context = { at: base, seq: null, source: null, storedAt: null };
  writeTransition(writer, context, { transition, recordedAt: transition.at });
}

export function readLoneTransition(reader: ByteReader, base: number): Transition | null {
  const flags = reader.count();
  if (flags === 0) return null;
  const at = reader.number(base);
  reader.number();
  return readTransition(reader, at, flags);
}

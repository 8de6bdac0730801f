import { ASSUMED_SETUP, emptyDeviceState, extend, timelineOf } from '#timeline';
import fc from 'fast-check';
import { MemoryStore } from '../../../timeline/src/testing/memory-store.js';
import { randomLog, START } from '../../../timeline/src/testing/random-events.js';
import { observed, screen, time } from '../../../timeline/src/testing/script.js';
import { packAddition, packSegment, packState, unpackSegment, unpackState, Unread } from './index.js';

const SILENCE_MS = 21_600_000;
const shared = [];
const share = (value) => String(shared.push(JSON.stringify(value)) - 1);
const roundTrip = (segment) => filledIn(unpackSegment(packSegment(segment, share)));
const termsAt = (now) => ({ now, silenceMs: SILENCE_MS, recordedAt: now, maxTransitions: Infinity });
const arriving = (events) => events.map((event, index) => ({ ...event, receivedAt: event.at + (index % 5) ** 9 - 40 }));

function filledIn(segment) {
  for (const object of [segment.start ?? {}, ...segment.events.map(({ body }) => body)]) {
    for (const [name, value] of Object.entries(object)) {
      if (value instanceof Unread) object[name] = JSON.parse(shared[value.hash]);
    }
  }
  return segment;
}

it('reads back every state and segment that it writes', () => {
  const property = fc.property(randomLog(), (events) => {
    const store = new MemoryStore(SILENCE_MS, { segments: 2, work: 20 });
    store.take(arriving(events), events.at(-1).at + 7_200_000);
    const { deviceState } = store;

    expect(unpackState(packState(deviceState), deviceState.checkpoint.setup, deviceState.nextDueAt)).toEqual(
      deviceState,
    );
    for (const { until: _, ...segment } of [...store.sealed, store.tail]) expect(roundTrip(segment)).toEqual(segment);
  });
  fc.assert(property, { seed: 7, numRuns: 150 });
});

it('reads back a tail that was added to without being read', () => {
  const property = fc.property(randomLog(), (log) => {
    const tail = { start: null, events: [], transitions: [] };
    let bytes = packSegment(tail, share);
    let state = emptyDeviceState();
    for (const event of arriving(log)) {
      const update = extend(state, [event], termsAt(event.receivedAt));
      if ('from' in update) continue;
      bytes = Buffer.concat([bytes, packAddition(state.checkpoint, update.tail, share)]);
      for (const kind of ['events', 'transitions']) tail[kind].push(...update.tail[kind]);
      state = update.deviceState;
    }
    expect(filledIn(unpackSegment(bytes))).toEqual(tail);
  });
  fc.assert(property, { seed: 8, numRuns: 150 });
});

it('reads back an event of any type, with any fields and numbers', () => {
  const count = fc.oneof(fc.nat(3), fc.maxSafeNat());
  const fields = fc.dictionary(fc.constantFrom('on', 'mode', 'system', 'unheardOf'), fc.jsonValue(), { maxKeys: 3 });
  const event = fc.record({
    at: count,
    seq: fc.option(count),
    source: fc.option(fc.constantFrom('agent', 'Ünïcode', '')),
    tie: fc.nat(),
    body: fc
      .tuple(fc.constantFrom('screen', 'observed', 'motion', 'new'), fields)
      .map(([type, rest]) => ({ type, ...rest })),
    receivedAt: count,
  });
  const property = fc.property(fc.array(event), (generated) => {
    const events = JSON.parse(JSON.stringify(generated));
    expect(roundTrip({ start: null, events, transitions: [] }).events).toEqual(events);
  });
  fc.assert(property, { seed: 9, numRuns: 300 });
});

const events = [
  ['0:00', screen(false)],
  ['0:00', observed('none')],
  ['0:10', observed('deep')],
  ['1:10', observed('maintenance')],
].map(([at, body], seq) => ({ at: time(at), seq, source: 'agent', tie: 0, body, receivedAt: time('1:11') }));
const { deviceState, tail } = extend(emptyDeviceState(), events, termsAt(time('1:12')));

it('keeps the fields that it has no place for, at every level', () => {
  const { checkpoint } = deviceState;
  const plus = (object) => ({ ...object, later: { added: [1.5, 'x'] }, lastHeardAt: START });
  const parts = ['machine', 'reporting', 'sleep', 'transition'].map((name) => [name, plus(checkpoint[name])]);
  const start = plus({ ...checkpoint, ...Object.fromEntries(parts) });
  const segment = {
    start,
    events: events.map((event) => plus({ ...event, body: plus(event.body) })),
    transitions: [{ transition: plus(checkpoint.transition), recordedAt: START }],
  };
  expect(roundTrip(segment)).toEqual(segment);
  const state = plus({ ...deviceState, checkpoint: start });
  expect(unpackState(packState(state), ASSUMED_SETUP, state.nextDueAt)).toEqual(state);
});

it('stores a long list as a hash', () => {
  const system = Array.from({ length: 100 }, (_, index) => `com.example.app${index}`);
  const segment = { start: null, events: [{ ...events[0], body: { type: 'whitelist', system } }], transitions: [] };
  expect(packSegment(segment, share).length).toBeLessThan(40);
  expect(roundTrip(segment)).toEqual(segment);
});

it('packs a segment whose shared values were never read as the same bytes', () => {
  const start = { ...deviceState.checkpoint, setup: { ...ASSUMED_SETUP, profile: { api: 30 } } };
  const body = { type: 'whitelist', system: ['com.example.first', 'com.example.second'] };
  const bytes = packSegment({ start, events: [{ ...events[0], body }], transitions: [] }, share);
  expect(packSegment(unpackSegment(bytes), share)).toEqual(bytes);
});

describe('format 2, in which no place or code may move,', () => {
  const stored = {
    state:
      'AoLJj++UZ4Q4BgYAAgDCzyQF4tQDAILd2wGC9O4Ggp9Jws8kwqkHAAQCAD4BAggCAAChoAECBGUDCgAAAIK6twM5AgJbHQIHgbq3A4K6twMAAACB2YAEAAEEZQICAwAAAILTDgHiyPIGBIPJj++UZ4HZgAQEAwAAAAAh4tQDov4KTxk=',
    stateWithoutClock:
      'AoLJj++UZ4Q4BgYAAgDCzyQF4tQDAILd2wGC9O4Ggp9Jws8kwqkHAAQCAA4BAggCAAChoAECBGUDCgAAAIK6twM5AgJbHQIHgbq3A4K6twMAAACB2YAEAILTDgHiyPIGBIPJj++UZ4HZgAQEAwAAAAAh4tQDov4KTxk=',
    tail: 'AgBAgvCO65RnwoKIBAJlBCoCAhIDAsKpBxoCKoKfScGpBxYvAsKpB08cAIKfSQAogrq3A8KpBxg7AsKpB1sd',
  };

  it('is read as it was written', () => {
    const state = unpackState(Buffer.from(stored.state, 'base64'), ASSUMED_SETUP, deviceState.nextDueAt);
    expect(state).toEqual(deviceState);
    expect(state.checkpoint).toEqual(timelineOf(events, 0).checkpoint);
    expect(unpackSegment(Buffer.from(stored.tail, 'base64'))).toEqual({ start: null, ...tail });
  });

  it('is read from before clocks and agents were watched', () => {
    const state = unpackState(Buffer.from(stored.stateWithoutClock, 'base64'), ASSUMED_SETUP, deviceState.nextDueAt);
    const checkpoint = { ...deviceState.checkpoint, clock: undefined, hasAgent: undefined };
    expect(state).toEqual({ ...deviceState, checkpoint });
  });

  it('is refused when it is cut short', () => {
    const bytes = Buffer.from(stored.state, 'base64');
    expect(() => unpackState(bytes.subarray(0, 30), ASSUMED_SETUP, null)).toThrow(RangeError);
  });
});

it('refuses a format that it does not know', () => {
  expect(() => unpackState(Uint8Array.of(3), ASSUMED_SETUP, null)).toThrow(
    'has format 3, and this release reads format 2',
  );
});

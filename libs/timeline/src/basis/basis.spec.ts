import fc from 'fast-check';
import { DEFAULT_SILENCE_MS, emptyDeviceState, forecast, timelineOf } from '../index.js';
import { MemoryStore } from '../testing/memory-store.js';
import { randomLog, START } from '../testing/random-events.js';
import { eventsOf, observed, screen, script, time } from '../testing/script.js';
import { codesOf, footingOf, footingOfTransition, misdatedAfter, presentAt, presentDoubtBitsOf } from './index.js';

const BUILD_DATE = Date.UTC(2023, 0, 1);
const charge = (plugged) => ({ type: 'charge', plugged });
const [boot, heartbeat] = [{ type: 'boot' }, { type: 'heartbeat' }];
const footing = (table, until) => footingOf(script(table, until).state, emptyDeviceState());
const codes = (table, until = '9:00') => footing(table, until).doubts.map(({ code }) => code);
/** Rows of `[time, seq, body, source]`. */
const numbered = (...rows) => rows.map(([at, seq, body = heartbeat, source = null]) => [at, body, { seq, source }]);
const built = (seq, body, seconds) => ['0:00', body, { seq, at: BUILD_DATE + seconds * 1000 }];

describe('the basis of a state', () => {
  it.each([
    ['predicted', 'from inputs alone', [['0:00', screen(false)]], '2:00'],
    ['confirmed', 'by a report', [['0:00', observed('deep')]], '0:30'],
    [
      'confirmed',
      'while timers change no mode',
      [
        ['0:00', screen(false)],
        ['0:00', observed('none')],
      ],
      '0:01',
    ],
    [
      'predicted',
      'once the forecast leaves the report',
      [
        ['0:00', screen(false)],
        ['0:00', observed('none')],
      ],
      '0:10',
    ],
    [
      'predicted',
      'after a reported window',
      [
        ['0:00', observed('deep')],
        ['1:00', observed('maintenance')],
      ],
      '1:30',
    ],
    ['confirmed', 'by a shutdown', [['0:00', { type: 'shutdown' }]], '1:00'],
    ['unknown', 'after silence', [['0:00', observed('none')]], '80:00'],
    ['unknown', 'without events', [], '0:00'],
  ])('is %s %s', (basis, _, table, until) => expect(footing(table, until)).toEqual({ basis, doubts: [] }));

  it('is never confirmed while it is in doubt', () => {
    const { state } = script([['0:00', observed('none')]], '60:00');
    expect(footingOf(state, emptyDeviceState(), { silent: time('4:00') })).toMatchObject({
      basis: 'predicted',
      doubts: [{ code: 'silent', since: time('4:00') }],
    });
  });

  it('is in doubt if what came after its last event was rejected', () => {
    const { state } = script([['1:00', observed('none')]], '3:00');
    const after = (at) => footingOf(state, { ...emptyDeviceState(), rejectedAt: time(at) });
    expect(after('2:00')).toMatchObject({ basis: 'predicted', doubts: [{ code: 'events-rejected' }] });
    for (const at of ['0:30', '1:00:05']) expect(after(at)).toEqual({ basis: 'confirmed', doubts: [] });
  });
});

it('stores with a device the very doubts that a read gives', () => {
  const hours = fc.integer({ min: 0, max: 8 }).map((count) => count * 3_600_000);
  const seen = new Set();
  const property = fc.property(randomLog(), hours, hours, (events, quietMs, rejectedAfterMs) => {
    const heardAt = events.at(-1).at;
    const moment = { now: heardAt + quietMs, silenceMs: 6 * 3_600_000 };
    const store = new MemoryStore(moment.silenceMs);
    const arrivals = events.map((event) => ({ ...event, receivedAt: event.at }));
    store.take(arrivals, moment.now);
    const deviceState = { ...store.deviceState, rejectedAt: heardAt + rejectedAfterMs };
    const { doubts, contact } = presentAt({ deviceState, hearing: { heardAt, silentAt: null } }, moment);
    const stored = codesOf(presentDoubtBitsOf(deviceState, contact.contact));
    expect(stored).toEqual(doubts.map(({ code }) => code));
    for (const code of stored) seen.add(code);
  });
  fc.assert(property, { seed: 16, numRuns: 400 });
  expect([...seen]).toEqual(expect.arrayContaining(['command-unconfirmed', 'clock-wrong', 'silent', 'overdue']));
});

describe('a command that acts at once', () => {
  const command = { id: 'c', name: 'disable', mode: 'all' };
  const sent = [
    ['0:00', screen(false)],
    ['2:00', { type: 'adminCommand', ...command, waits: false }],
  ];
  const ack = ['2:30', { type: 'commandAck', ...command, loggedAt: time('2:00') }];
  const lapse = ['2:00', { type: 'commandLapse', id: 'c' }, { seq: null }];

  it('puts the state and its transition in doubt', () => {
    expect(footing(sent, '2:10').doubts).toEqual([
      { code: 'command-unconfirmed', since: time('2:00'), message: expect.stringContaining('the command disable') },
    ]);
    const [before, after] = script(sent, '2:10').transitions.slice(-2).map(footingOfTransition);
    expect([before.doubts, after.doubts]).toMatchObject([[], [{ code: 'command-unconfirmed' }]]);
  });

  it('until it is acknowledged, or the device boots', () => {
    expect([codes([...sent, ack]), codes([...sent, ['2:30', boot]])]).toEqual([[], []]);
  });

  it('also if the device has begun to report by the time that it acknowledges', () => {
    const { checkpoint } = timelineOf(eventsOf([...sent, ['2:10', observed('none')], ack]), time('2:40'));
    expect(checkpoint.guesses).toHaveLength(1);
    expect(presentDoubtBitsOf({ checkpoint, presence: 'awake' }, 'recent')).toBe(0);
  });

  it('leaves no trace once it has lapsed, and still acts if it is acknowledged after that', () => {
    expect(script([...sent, lapse], '5:00').transitions).toEqual(script(sent.slice(0, 1), '5:00').transitions);
    expect(script([...sent, lapse, ack], '5:00').modes.at(-1)).toEqual(['2:30', 'none']);
  });

  it('does not act at once when it waits for an agent', () => {
    const waiting = [sent[0], ['2:00', { ...sent[1][1], waits: true }]];
    expect([script(waiting, '2:10').mode, codes(waiting)]).toEqual(['deep', []]);
    expect(script([...waiting, ack], '5:00').modes.at(-1)).toEqual(['2:30', 'none']);
  });
});

describe('a reboot with the clock at the build date', () => {
  const history = (first) =>
    numbered(['0:00', first, screen(true)], ['0:01', first + 1, charge(false)], ['0:02', first + 2, screen(false)]);
  const reboot = (first) => [boot, screen(true), charge(true)].map((body, index) => built(first + index, body, index));
  const rebooted = [...history(1), ...reboot(4), ...numbered(['3:00', 7])];

  it('puts the state in doubt, and names the date', () => {
    expect(script(rebooted, '3:10').mode).toBe('deep');
    expect(footing(rebooted, '3:10').doubts).toMatchObject([
      { code: 'clock-wrong', message: expect.stringContaining('2023-01-01 00:00 UTC') },
    ]);
  });

  it.each([
    ['before the clock is set', rebooted.slice(0, -1)],
    ['when the history begins in mid-count', [...history(500), ...reboot(503), ...numbered(['3:00', 506])]],
    ['when the count begins again with it', [...history(500), ...reboot(1), ...numbered(['3:00', 4])]],
    [
      'the second time',
      [
        ...rebooted,
        ...numbered(['4:00', 8, screen(false)], ['4:00', 9, charge(false)]),
        ...reboot(10),
        ...numbered(['5:00', 13]),
      ],
    ],
    [
      'when the date lies within the history',
      [
        ...numbered(
          ['0:00', 1],
          ['0:10', 2],
          ['0:20', 5, screen(true)],
          ['0:30', 3, screen(false)],
          ['0:40', 4],
          ['3:00', 6],
        ),
      ],
    ],
  ])('also %s', (_, table) => expect(codes(table)).toEqual(['clock-wrong']));

  it('until the device has told both inputs again, or its mode', () => {
    const after = (...bodies) =>
      codes([...rebooted, ...numbered(...bodies.map((body, index) => ['4:00', 8 + index, body]))]);
    expect([after(heartbeat), after(screen(false))]).toEqual([['clock-wrong'], ['clock-wrong']]);
    expect([after(screen(false), charge(true)), after(observed('none'))]).toEqual([[], []]);
  });

  it('whatever the order of arrival', () => {
    const events = rebooted.map(([at, body, envelope]) => ({ at: time(at), source: null, tie: 0, body, ...envelope }));
    const now = time('9:00');
    const property = fc.property(fc.shuffledSubarray(events, { minLength: events.length }), (order) => {
      const store = new MemoryStore(DEFAULT_SILENCE_MS);
      for (const event of order) store.take([event], now);
      const present = forecast(store.deviceState.checkpoint, now, DEFAULT_SILENCE_MS).state;
      expect(footingOf(present, store.deviceState)).toEqual(footing(rebooted, '9:00'));
      expect(store.transitions).toEqual(timelineOf(events, now).transitions);
    });
    fc.assert(property, { seed: 16, numRuns: 40 });
  });

  describe('where no count can show it', () => {
    const arrival = (at, seq, body, receivedAt = time('3:00')) => ({ at, seq, source: null, tie: 0, body, receivedAt });
    const stateWith = (horizonAt) => ({
      ...emptyDeviceState(),
      checkpoint: script(history(1), '0:02').state,
      horizonAt,
    });
    const misdated = (seqs) =>
      [boot, screen(true), charge(true)].map((body, index) => arrival(BUILD_DATE + index, seqs[index], body));

    it.each([
      ['behind the horizon', START - 1, [4, 5, 6]],
      ['without numbers', null, [null, null, null]],
      ['with a count that begins again', null, [1, 2, 3]],
    ])('is noticed as it arrives: %s', (_, horizonAt, seqs) => {
      const state = stateWith(horizonAt);
      const take = (...arrivals) => (state.misdated = misdatedAfter(state, arrivals));
      for (const event of misdated(seqs)) take(event);
      take(
        arrival(time('3:01'), null, heartbeat, time('3:01')),
        arrival(time('3:01'), null, screen(false), time('3:01')),
      );
      expect(footingOf(state.checkpoint, state).doubts).toMatchObject([{ code: 'clock-wrong', since: time('3:00') }]);
      expect(take(arrival(time('3:02'), null, charge(false), time('3:02')))).toBeUndefined();
    });

    it('is not mistaken for pruned events that are sent again, an import, or a log that is sent in full', () => {
      const state = stateWith(START + 1);
      const imported = misdated([4, 5, 6]).map((event) => ({ ...event, source: 'import:2023' }));
      const log = [boot, heartbeat, heartbeat].map((body, day) => arrival(BUILD_DATE + day * 86_400_000, null, body));
      expect(misdatedAfter(state, [arrival(START, 1, screen(true))])).toBeUndefined();
      expect(misdatedAfter(state, imported)).toBeUndefined();
      expect(misdatedAfter(emptyDeviceState(), log)).toBeUndefined();
    });
  });
});

describe('a stuck clock', () => {
  const stuck = Array.from({ length: 6 }, (_, index) => ['1:00', screen(index % 2 === 0)]);

  it('puts the state in doubt until it moves on', () => {
    expect([codes(stuck), codes([...stuck, ['2:00', heartbeat]])]).toEqual([['clock-stuck'], []]);
  });
});

describe('two devices under one id', () => {
  const turns = (a, b) =>
    Array.from({ length: 6 }, (_, index) =>
      numbered([`${index}:00`, a + index, screen(true)], [`${index}:30`, b + index, screen(false)]),
    ).flat();
  const profile = (model, source) => ['0:00', { type: 'profile', model }, { source }];

  it.each([
    ['counts that are far apart', turns(100, 7)],
    ['counts in step', turns(1, 1)],
    ['models that take turns', [profile('A', 'a'), profile('B', 'b'), profile('A', 'a')]],
  ])('show by %s', (_, table) => expect(codes(table)).toEqual(['shared-id']));

  it('are in doubt for a day after the last sign', () => {
    const alone = (until) =>
      codes([...turns(100, 7), ...numbered(['6:00', 106], [until, 107, observed('none')])], until);
    expect([alone('20:00'), alone('31:00')]).toEqual([['shared-id'], []]);
  });
});

describe('nothing is doubted for', () => {
  const run = (hour, seqs, source?) =>
    numbered(...seqs.map((seq, index) => [`${hour}:${10 + index}`, seq, screen(index % 2 === 0), source]));

  it.each([
    ['a count that begins again', [...run(0, [1, 2, 3, 4]), ...run(1, [1, 2]), ...run(2, [0, 1, 2, 3, 4, 5, 6])]],
    [
      'an agent that is installed again, and skips its old last number',
      [...run(0, [2, 3, 4, 5], 'agent'), ...run(1, [2, 3, 4, 6, 7], 'agent')],
    ],
    [
      'a count that begins anywhere after a boot',
      [...run(0, [100, 101]), ...numbered(['1:00', 50, boot]), ...run(1, [51, 52])],
    ],
    ['lost events', run(0, [1, 2, 9, 10, 40])],
    [
      'several sources',
      [0, 1, 2, 3].flatMap((hour) => [
        ...run(2 * hour, [90 + hour], 'agent'),
        ...run(2 * hour + 1, [5 + hour], 'bridge-1'),
      ]),
    ],
    ['an import that restates itself', run(0, [5, 6, 1e9, 1e9 + 1, 7, 8], 'import:x')],
    ['a number that never changes', run(0, [7, 7, 7, 7, 7])],
    ['a counter for many devices that starts again', run(0, [500, 900, 10, 400, 800, 1200])],
    [
      'an event that is sent again without its time',
      numbered(...[4, 5, 5, 6, 6, 7, 7].map((seq, index) => [`0:0${index}`, seq, screen(seq % 2 === 0)])),
    ],
    [
      'events that are swapped by a second',
      numbered(['0:00', 3], ['0:01', 4], ['0:02:00', 6], ['0:02:01', 5], ['0:03', 7]),
    ],
    [
      'all that one look tells',
      [screen(true), charge(true), heartbeat, observed('none')].map((body) => ['0:00', body]),
    ],
    ['a device that is replaced', ['A', 'A', 'B', 'B'].map((model) => ['0:00', { type: 'profile', model }])],
  ])('%s', (_, table) => {
    expect(table.map((_, index) => codes(table.slice(0, index + 1))).flat()).toEqual([]);
  });
});

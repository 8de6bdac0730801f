import { contactOf, DEFAULT_SILENCE_MS, heardAtOf, timelineOf } from '../index.js';
import { eventsOf, observed, screen, script, time } from '../testing/script.js';

const HOUR = 3_600_000;
const heartbeat = { type: 'heartbeat' };
const every = (heartbeatMs, fields = {}) => ({ type: 'profile', api: 34, heartbeatMs, ...fields });
const momentAt = (now) => ({ now, silenceMs: DEFAULT_SILENCE_MS });

const checkpointOf = (table) => timelineOf(eventsOf(table), 0).checkpoint;

/** Follows the alarms of a device that was last heard at its last event, and gives when it turns silent. */
function silentFrom(table) {
  const checkpoint = checkpointOf(table);
  let now = time(table.at(-1)[0]);
  let state = contactOf(checkpoint, { heardAt: now, silentAt: null }, momentAt(now));
  while (state.contact === 'recent') state = contactOf(checkpoint, state, momentAt((now = state.changesAt)));
  // A read long afterwards, with no alarm served, must come to the same time.
  const unserved = contactOf(checkpoint, { heardAt: state.heardAt, silentAt: null }, momentAt(now + 500 * HOUR));
  expect(unserved).toMatchObject({ contact: 'silent', silentAt: now, isCutOff: true, changesAt: null });
  return now;
}

describe('a device turns silent', () => {
  it.each([
    ['when its heartbeat is due, if it is awake', [['0:00', screen(true)]], '4:00'],
    ['by the heartbeat in its profile', [['0:00', every(HOUR / 2)]], '0:30'],
    ['when its heartbeat is due, if it has signed off', [['0:00', { type: 'signOff' }]], '4:00'],
    ['only once the model has lost it, if it said that it is off', [['0:00', { type: 'shutdown' }]], '72:00'],
    ['when its heartbeat is due, if it is overdue by then', [['0:00', observed('deep')]], '4:00'],
  ])('%s', (_, table, at) => expect(silentFrom(table)).toBe(time(at)));

  it('once the latest time of its window has passed, if it reports', () => {
    const table = [
      ['0:00', every(HOUR / 6)],
      ['0:00', screen(false)],
      ['0:10', observed('deep')],
    ];
    expect(silentFrom(table)).toBe(time('1:10:02') + 1);
  });

  it('after the first window since its heartbeat fell due, if it sends only inputs', () => {
    const table = [['0:00', screen(false)]];
    const [, opens, latest] = script(table, '4:00').window;
    expect(silentFrom(table)).toBeGreaterThan(time(opens));
    expect(Math.floor(silentFrom(table) / 1000) * 1000).toBe(time(latest));
  });

  it('after two windows at the latest, however vague their times', () => {
    const constants = 'light_after_inactive_to=1000,light_idle_to=2000,light_max_idle_to=2000';
    const table = [
      ['0:00', every(2000, { constants })],
      ['0:00', screen(false)],
    ];
    expect(silentFrom(table)).toBeLessThan(time('0:00:30'));
  });

  it('not while a command that it has not confirmed may hide its sleep', () => {
    const disable = { type: 'adminCommand', id: 'a', name: 'disable', waits: false };
    const contactAt = (isOn, at) => {
      const checkpoint = checkpointOf([
        ['0:00', screen(isOn)],
        ['3:50', disable],
      ]);
      return contactOf(checkpoint, { heardAt: time('0:00'), silentAt: null }, momentAt(time(at))).contact;
    };
    expect([contactAt(false, '4:01'), contactAt(false, '10:01'), contactAt(true, '4:01')]).toEqual([
      'recent',
      'silent',
      'silent',
    ]);
  });

  it('not before the window of a forced sleep', () => {
    const table = [
      ['0:00', every(HOUR / 2)],
      ['0:00', { type: 'command', name: 'force-idle' }],
    ];
    expect(silentFrom(table)).toBeGreaterThan(time('0:59'));
  });
});

it('is cut off while it is offline, though its contact is recent', () => {
  const checkpoint = checkpointOf([['0:00', { type: 'network', connected: false }]]);
  const hearing = { heardAt: time('0:00'), silentAt: null };
  expect(contactOf(checkpoint, hearing, momentAt(time('0:01')))).toMatchObject({ contact: 'recent', isCutOff: true });
});

describe('under a command that it has not confirmed', () => {
  const sent = (name, at = '2:00') => [at, { type: 'adminCommand', id: name, name, waits: false }];
  const [dark, lit] = [false, true].map((isOn) => ['0:00', screen(isOn)]);

  it.each([
    [true, 'if it may be asleep', [dark, sent('disable')]],
    [true, 'if only the model is asleep', [lit, sent('force-idle')]],
    [true, 'if it may still be forced', [lit, ['1:00', { type: 'command', name: 'force-idle' }], sent('unforce')]],
    [false, 'if its screen keeps it awake anyway', [lit, sent('disable')]],
    [false, 'once it has woken by itself', [dark, sent('disable'), ['2:10', screen(true)]]],
    [false, 'once it reports its mode', [dark, sent('disable'), ['2:10', observed('none')]]],
    [false, 'if the command changes nothing', [dark, sent('unforce')]],
    [false, 'once it confirms', [dark, sent('disable'), ['2:10', { type: 'commandAck', id: 'disable' }]]],
  ])('being cut off is %s %s', (isCutOff, _, table) => {
    const hearing = { heardAt: time('2:00'), silentAt: null };
    expect(contactOf(checkpointOf(table), hearing, momentAt(time('2:20')))).toMatchObject({ isCutOff });
  });
});

it.each([
  ['an event when it is received', { source: 'agent', body: heartbeat }, 900],
  ['a file at its own time', { source: 'import:abc', body: heartbeat }, 100],
  ['nothing in an event of an admin', { source: null, body: { type: 'adminCommand', name: 'step' } }, null],
])('hears %s', (_, event, heardAt) => {
  expect(heardAtOf([{ at: 100, receivedAt: 900, seq: null, tie: 0, ...event }])).toBe(heardAt);
});

describe('an overdue device', () => {
  const asleep = [
    ['0:00', screen(false)],
    ['0:10', observed('deep')],
  ];

  it('awaits a later window once it has spoken, and is overdue again if it misses that', () => {
    const table = [...asleep, ['10:00', heartbeat]];
    expect(script(asleep, '10:00').presence).toBe('overdue');
    const { presence, window } = script(table, '10:01');
    expect(presence).toBe('dozing');
    expect(time(window[0])).toBeGreaterThan(time('10:01'));
    expect(script(table, '13:00').presence).toBe('overdue');
  });
});

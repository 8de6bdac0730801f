import { DOUBT_FILTERS, matchesDoubt } from '#rules';
import { Database } from '#store/database';
import { pruneTimelines } from '#store/retention';
import { messagesOf } from '../../libs/store/src/notifications/notices/messages.js';
import { MINUTE, shorthands } from '../support/admin.js';
import { eventually, startService } from '../support/service.js';

const HOUR = 60 * MINUTE;
const BUILD_DATE = Date.UTC(2023, 0, 1);
let service;
const { ok, get, darken, tell, feed } = shorthands(() => service);
const device = (id) => get(`/devices/${id}`);
const codesOf = ({ doubts }) => doubts.map(({ code }) => code);
const findings = async (id) => (await get(`/devices/${id}/diagnosis`)).findings;
const screen = (on) => ({ type: 'screen', on });
const charge = (plugged) => ({ type: 'charge', plugged });
const observed = (mode) => ({ type: 'observed', mode });

/** Sends rows of `[minutes ago, body]`, numbered from 1. */
function live(deviceId, ...rows) {
  const now = Date.now();
  return service.send(
    rows.map(([ago, body], index) => ({ deviceId, at: now - ago * MINUTE, seq: index + 1, ...body })),
  );
}

beforeAll(async () => (service = await startService()));
afterAll(() => service.stop());

it('says what a state rests on, in the list, the timeline, the forecast and a decision', async () => {
  await ok('PUT', '/devices/a-unknown', {});
  await darken('b-predicted', 90 * MINUTE);
  await tell('c-confirmed', observed('deep'));
  await tell('d-overdue', { at: Date.now() - 10 * HOUR, ...observed('deep') });
  const { items } = await get('/devices');
  expect(items.map((item) => [item.basis, ...codesOf(item)])).toEqual([
    ['unknown'],
    ['predicted'],
    ['confirmed'],
    ['predicted', 'overdue'],
  ]);

  for (const { id, basis, doubts } of items) {
    expect(await get(`/devices/${id}/decision?package=a.b&activity=network`)).toMatchObject({
      stateBasis: basis,
      doubts,
    });
    expect(await get(`/devices/${id}/forecast`)).toMatchObject({
      basis: basis === 'unknown' ? basis : 'predicted',
      doubts,
    });
  }
  expect((await service.timeline('c-confirmed')).at(-1)).toMatchObject({ basis: 'confirmed', doubts: [] });
});

describe('a command for a device that is hours from its window', () => {
  const send = (id, body?) => ok('POST', `/devices/${id}/commands`, { name: 'disable', ...body });
  const acknowledge = (id, { command }, body = {}) => ok('POST', `/devices/${id}/commands/${command.id}/ack`, body);
  const asleep = async (id) => {
    await darken(id, 4.5 * HOUR);
    return device(id);
  };

  it('outlasts that window, and is a doubt until it is acknowledged', async () => {
    const { nextWindow } = await asleep('guessed');
    const sent = await send('guessed');
    expect(sent).toMatchObject({
      mode: 'none',
      basis: 'predicted',
      doubts: [{ code: 'command-unconfirmed' }],
      reachableAt: null,
      warnings: [],
    });
    const reachable = async () => (await get('/device-count?id=guessed&reachableWithinMs=0')).devices;
    expect(await reachable()).toBe(0);
    expect(codesOf((await service.timeline('guessed')).at(-1))).toEqual(['command-unconfirmed']);
    // The model is awake by now, but the device still sleeps.
    const next = await send('guessed', { name: 'enable' });
    for (const { command } of [sent, next]) expect(command.expiresAt > nextWindow.latest).toBe(true);

    for (const each of [sent, next]) await acknowledge('guessed', each);
    expect(await device('guessed')).toMatchObject({ mode: 'none', doubts: [] });
    expect(await reachable()).toBe(1);
  });

  it('warns of a shorter expiry, and is taken back when it expires', async () => {
    const before = await asleep('expiring');
    const timeline = await service.timeline('expiring');
    const sent = await send('expiring', { expiresInMs: 300 });
    expect(sent.warnings).toEqual([expect.stringContaining(before.nextWindow.latest)]);
    await eventually(async () => expect(await device('expiring')).toEqual(before));
    expect(await service.timeline('expiring')).toEqual(timeline);

    await acknowledge('expiring', sent);
    expect(await device('expiring')).toMatchObject({ mode: 'none', doubts: [] });
  });

  it('is taken back when it is refused', async () => {
    const { since } = await asleep('refusing');
    await acknowledge('refusing', await send('refusing'), { outcome: 'refused' });
    expect(await device('refusing')).toMatchObject({ mode: 'deep', since, doubts: [] });
  });

  it.each([
    ['an agent', (id) => ok('POST', `/devices/${id}/sync?wait=true`, { events: [{ type: 'heartbeat' }] })],
    ['a bridge', (id) => tell(id, { type: 'heartbeat', source: 'bridge-1a2b' })],
    ['an apply report', (id) => ok('PUT', `/devices/${id}/apply-report`, { items: [] })],
  ])('acts only when it is acknowledged, where there is %s', async (name, appear) => {
    const id = name.replaceAll(' ', '-');
    await asleep(id);
    await appear(id);
    const sent = await send(id);
    expect(sent).toMatchObject({ mode: 'deep', doubts: [] });
    await acknowledge(id, sent);
    expect(await device(id)).toMatchObject({ mode: 'none', doubts: [] });
  });

  it.each([
    [71, 'deep'],
    [73, 'none'],
  ])('leaves one that has been heard for %i hours without its agent in mode %s', async (hours, mode) => {
    const id = `agentless-${hours}`;
    await tell(id, { at: Date.now() - (hours + 4.5) * HOUR, type: 'heartbeat', source: 'agent' });
    await asleep(id);
    expect(await send(id)).toMatchObject({ mode });
  });

  it("outlasts the latest window of each of a group's devices", async () => {
    // On API 35 a sleep may last four times what the constants say.
    await live('member', [270, { type: 'profile', api: 35 }], [270, screen(false)]);
    await ok('PUT', '/devices/member', { group: (await ok('PUT', '/groups/sleepers')).name });
    const { nextWindow } = await device('member');
    const toGroup = (body) => ok('POST', '/groups/sleepers/commands', { name: 'unforce', ...body });
    expect((await toGroup({})).warnings).toEqual([]);
    expect((await get('/devices/member/commands')).items[0].expiresAt > nextWindow.latest).toBe(true);
    expect((await toGroup({ expiresInMs: 1000 })).warnings).toEqual([expect.stringContaining('window of 1 device,')]);
  });

  it('warns of a shorter expiry when it goes to the devices that match', async () => {
    await asleep('matching');
    const toMatches = (fields) =>
      ok('POST', '/bulk/command', { devices: { id: ['matching'] }, command: { name: 'unforce', ...fields } });
    expect((await toMatches({ expiresInMs: 1000 })).warnings).toEqual([expect.stringContaining('window of 1 device,')]);
    expect((await toMatches({})).warnings).toEqual([]);
  });
});

it.each([
  ['before its history', false],
  ['behind the horizon', true],
])('doubts a device that reboots with its clock at the build date, %s', async (name, prunes) => {
  const deviceId = name.replaceAll(' ', '-');
  await live(deviceId, [200, charge(false)], [190, screen(true)], [180, screen(false)]);
  const cutoffs = { events: Date.now() + 1, transitions: 0 };
  if (prunes) await service.get(Database).batch((sql) => pruneTimelines(sql, [deviceId], cutoffs));
  const reboot = [{ type: 'boot' }, screen(true), charge(true)];
  await service.send(reboot.map((body, index) => ({ deviceId, at: BUILD_DATE + index, seq: 4 + index, ...body })));
  await tell(deviceId, { type: 'heartbeat', seq: 7 });

  expect((await get(`/set-aside?deviceId=${deviceId}`)).items).toHaveLength(Number(prunes));
  expect(await device(deviceId)).toMatchObject({
    mode: 'deep',
    doubts: [{ code: 'clock-wrong', message: expect.stringContaining('2023-01-01') }],
  });
  expect((await findings(deviceId))[0]).toMatchObject({
    code: 'clock-wrong',
    severity: 'problem',
    evidence: expect.stringMatching(/^It dated some events 2023-01-01/),
  });

  await tell(deviceId, { ...screen(true), seq: 8 });
  await tell(deviceId, { ...charge(true), seq: 9 });
  expect(await device(deviceId)).toMatchObject({ mode: 'none', doubts: [] });
  expect((await findings(deviceId)).filter(({ severity }) => severity === 'problem')).toEqual([]);
});

it('forecasts a device by what it has shown, and says so', async () => {
  const awake = (ago) => [
    [ago, screen(true)],
    [ago, observed('none')],
  ];
  await live('quick', ...awake(100), [90, screen(false)], [89, observed('light')], ...awake(80), [2, screen(false)]);
  expect(await device('quick')).toMatchObject({
    mode: 'light',
    learned: [{ key: 'light_after_inactive_to', learnedMs: MINUTE }],
  });

  await live('sleepless', ...awake(300), [290, screen(false)], [30, { type: 'heartbeat' }]);
  expect(await device('sleepless')).toMatchObject({ mode: 'none', nextWindow: null, learned: [{ key: 'no-doze' }] });
  const { items, learned } = await get('/devices/sleepless/forecast');
  expect([items.filter(({ mode }) => mode !== 'none'), learned]).toMatchObject([[], [{ key: 'no-doze' }]]);
});

describe("the first of a live device's findings", () => {
  const hourly = (from, to) =>
    Array.from({ length: from - to }, (_, index) => [
      [(from - index) * 60, screen(true)],
      [(from - index) * 60 - 20, screen(false)],
    ]).flat();
  const motion = { type: 'motion' };

  it.each([
    [
      'always-charging',
      'on the charger 15 hours of 24, and moved once',
      [[1440, charge(true)], [540, charge(false)], ...hourly(9, 1), [70, motion], [60, screen(true)]],
    ],
    [
      'kept-awake-by-screen',
      'with one rest that was long enough',
      [...hourly(24, 3), [180, screen(true)], [170, screen(false)], [120, motion], [90, screen(true)]],
    ],
    [
      'switched-off',
      'switched off',
      [
        [1440, screen(true)],
        [1430, { type: 'shutdown' }],
      ],
    ],
    [
      'model-disagrees',
      'that agrees 61% of the time',
      [
        [600, screen(false)],
        [600, observed('none')],
        [539, observed('deep')],
        [235, observed('light')],
        [1, observed('maintenance')],
      ],
    ],
  ])('is %s for one %s', async (code, _, rows) => {
    await live(code, ...rows);
    const codes = (await findings(code)).map((finding) => finding.code);
    expect(codes[0]).toBe(code);
    // Only the first device never has a rest that is long enough.
    expect(codes.includes('screen-never-off-long-enough')).toBe(code === 'always-charging');
  });
});

it('tells the stream what a transition rests on, and when a doubt arises and ends', async () => {
  const messages = (await feed())
    .filter(({ deviceId }) => deviceId === 'refusing' || deviceId === 'behind-the-horizon')
    .flatMap((entry) => messagesOf(entry, Date.now(), null));
  const doubted = messages.filter(({ data }) => data.change === 'doubts');
  expect(doubted.map(({ data }) => codesOf(data))).toEqual([['command-unconfirmed'], [], ['clock-wrong'], []]);
  const guessed = { basis: 'predicted', doubts: [{ code: 'command-unconfirmed' }] };
  expect(messages.find(({ type }) => type === 'device.transition').data).toMatchObject(guessed);
  expect(messages.filter(({ type }) => type === 'device.presence').slice(0, 3)).toMatchObject([
    { data: { presence: 'dozing', basis: 'predicted', doubts: [] } },
    { data: { presence: 'awake', ...guessed } },
    { data: { presence: 'dozing', basis: 'predicted', doubts: [] } },
  ]);
  // This doubt goes by arrival, so no row of the timeline has it.
  const lit = messages.find(({ data }) => data.reason === 'screen on');
  expect(codesOf(lit.data)).toEqual(['clock-wrong']);
});

it('counts and lists the devices in doubt, by each doubt, as they read one by one', async () => {
  await darken('rejecting', 90 * MINUTE);
  await service.request('POST', '/v1/events?wait=true', { body: { deviceId: 'rejecting', type: 'nonsense' } });
  await ok('POST', '/devices/rejecting/commands', { name: 'disable' });
  await tell('hushed', { at: Date.now() - 5 * HOUR, source: 'import:old', ...screen(true) });
  const sent = (await feed()).flatMap((entry) => (entry.deviceId === 'rejecting' ? messagesOf(entry, Date.now()) : []));
  const both = ['command-unconfirmed', 'events-rejected'];
  expect(codesOf(sent.find(({ type }) => type === 'device.transition').data)).toEqual(both);
  const view = `SELECT device_id AS id, doubts FROM analytics.devices ORDER BY 1`;

  async function check() {
    const { items } = await get('/devices');
    const having = (doubt) => items.filter((item) => matchesDoubt(codesOf(item), doubt));
    for (const doubt of DOUBT_FILTERS) {
      const ids = having(doubt).map(({ id }) => id);
      expect((await get(`/devices?doubt=${doubt}`)).items.map(({ id }) => id)).toEqual(ids);
      expect((await get(`/device-count?doubt=${doubt}`)).devices).toBe(ids.length);
    }
    // The second is counted from the devices, and not by the census.
    for (const filter of ['', '?doubt=any']) {
      const { doubts, inDoubtByMode } = await get(`/analytics/summary${filter}`);
      for (const [doubt, count] of Object.entries(doubts)) expect(having(doubt)).toHaveLength(count);
      for (const [name, count] of Object.entries(inDoubtByMode))
        expect(having('any').filter(({ mode }) => mode === name)).toHaveLength(count);
    }
    expect(await service.get(Database).query(view)).toEqual(
      items.map((item) => ({ id: item.id, doubts: codesOf(item) })),
    );
    return having('any').map(({ id }) => id);
  }
  expect(await check()).toEqual(expect.arrayContaining(['d-overdue', 'hushed', 'rejecting']));
  await ok('DELETE', '/devices/hushed');
  await tell('rejecting', { type: 'boot' });
  expect(await check()).not.toContain('rejecting');
});

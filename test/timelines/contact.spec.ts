import { stream } from '#client';
import { MAX_UNREGISTERED_IDS } from '#store/devices';
import { MINUTE, shorthands } from '../support/admin.js';
import { query } from '../support/database.js';
import { eventually, startService } from '../support/service.js';

const HOUR = 60 * MINUTE;
let service;
const { call, ok, get, darken, tell, feed } = shorthands(() => service);
const device = (id) => get(`/devices/${id}`);
const idsOf = async (filter) => (await get(`/devices?${filter}`)).items.map(({ id }) => id);
const post = (body, options?) => call('POST', '/events?wait=true', body, options);
const keyOf = async (deviceId) => ({
  key: (await ok('POST', '/keys', { name: deviceId, role: 'device', deviceId })).key,
});
const fast = (deviceId) => ({ deviceId, at: Date.now() + 10 * MINUTE, type: 'heartbeat' });

beforeAll(async () => (service = await startService({ DOZEFLEET_HEARTBEAT: '2h' })));
afterAll(() => service.stop());

describe('contact', () => {
  beforeAll(async () => {
    await ok('PUT', '/devices/never', {});
    await tell('awake', { type: 'screen', on: true });
    await darken('dozing', 90 * MINUTE);
    await tell('offline', { type: 'network', connected: false });
    await tell('off', { type: 'shutdown' });
    await tell('overdue', { at: Date.now() - 10 * HOUR, type: 'observed', mode: 'deep' });
    await tell('imported', { at: Date.now() - 3 * HOUR, source: 'import:old', type: 'screen', on: true });
    await tell('silent', { type: 'profile', api: 33, heartbeatMs: 300 });
    // No request does this: it is the device's alarm.
    const stored = () => query(service.databaseUrl, `SELECT contact FROM device_states WHERE id = 'silent'`);
    await eventually(async () => expect(await stored()).toEqual([{ contact: 'silent' }]));
  });

  it('tells a device that can be reached from one that only seems awake', async () => {
    const { items } = await get('/devices');
    expect(
      items.map(({ id, presence, contact, reachableAt }) => [id, presence, contact, reachableAt !== null]),
    ).toEqual([
      ['awake', 'awake', 'recent', true],
      ['dozing', 'dozing', 'recent', true],
      ['imported', 'awake', 'silent', false],
      ['never', 'stale', 'never', false],
      ['off', 'off', 'recent', false],
      ['offline', 'awake', 'recent', false],
      ['overdue', 'overdue', 'recent', false],
      ['silent', 'awake', 'silent', false],
    ]);
    const [, dozing, imported, never, , , overdue] = items;
    expect(dozing.reachableAt).toBe(dozing.nextWindow.at);
    expect(Date.parse(dozing.lastHeardAt)).toBeGreaterThan(Date.now() - MINUTE);
    expect(imported.lastHeardAt).toBe(imported.lastEventAt);
    expect(Date.parse(imported.silentSince) - Date.parse(imported.lastHeardAt)).toBe(2 * HOUR);
    expect(never).toMatchObject({ lastHeardAt: null, silentSince: null, lastRejection: null });
    expect(overdue.nextWindow).toBeNull();
  });

  it('comes first among the findings', async () => {
    const codesOf = async (id) => (await get(`/devices/${id}/diagnosis`)).findings.map(({ code }) => code);
    expect([(await codesOf('silent'))[0], (await codesOf('overdue'))[0]]).toEqual(['silent', 'overdue']);
    expect(await codesOf('dozing')).not.toContain('silent');
  });

  it('is filtered by', async () => {
    expect(await idsOf('contact=silent')).toEqual(['imported', 'silent']);
    expect(await idsOf('contact=never')).toEqual(['never']);
    expect(await idsOf('reachableWithinMs=0')).toEqual(['awake']);
    expect(await idsOf(`reachableWithinMs=${HOUR}`)).toEqual(['awake', 'dozing']);
    expect(await idsOf(`unreachableForMs=${HOUR}`)).toEqual([
      'imported',
      'never',
      'off',
      'offline',
      'overdue',
      'silent',
    ]);
    expect(await idsOf(`unreachableForMs=${MINUTE}&reachableWithinMs=${HOUR}`)).toEqual(['dozing']);
  });

  it('is counted, by the census and under a filter alike', async () => {
    const counts = async (filter) => {
      const { contact, silentByMode, reachable } = await get(`/analytics/summary${filter}`);
      expect(silentByMode.none).toBe(contact.silent);
      return { ...contact, reachable: reachable.map(({ devices }) => devices) };
    };
    expect(await counts('')).toEqual({ never: 1, recent: 5, silent: 2, reachable: [1, 1, 2] });
    expect(await counts('?api=34')).toEqual({ never: 1, recent: 5, silent: 1, reachable: [1, 1, 2] });
    for (const id of ['imported', 'offline', 'never']) await ok('DELETE', `/devices/${id}`);
    expect(await counts('')).toEqual({ never: 0, recent: 4, silent: 1, reachable: [1, 1, 2] });
  });

  it('is not renewed by an admin, but by the device, and the feed tells of each turn', async () => {
    const { lastHeardAt } = await device('silent');
    const { command } = await ok('POST', '/devices/silent/commands', { name: 'force-idle' });
    await ok('POST', `/devices/silent/commands/${command.id}/ack`, {});
    expect(await device('silent')).toMatchObject({ contact: 'silent', lastHeardAt });
    await tell('silent', { type: 'profile', heartbeatMs: HOUR });
    const turns = (await feed()).filter(
      (entry) => entry.deviceId === 'silent' && entry.contact !== entry.previousContact,
    );
    expect(turns.at(-2)).toMatchObject({ contact: 'silent', isCutOff: true });
    expect(turns.at(-1)).toMatchObject({ previousContact: 'silent', contact: 'recent', isCutOff: false });
  });

  it('is told on the stream when it turns silent, and when it is heard again', async () => {
    const onOpen = () => void tell('flaky', { type: 'profile', heartbeatMs: 500 });
    const told = [];
    for await (const { data } of stream(service.client, { query: { types: 'device.contact' }, onOpen })) {
      if (data.deviceId !== 'flaky') continue;
      if (told.push(data.contact) === 2) break;
      await tell('flaky', { type: 'profile', heartbeatMs: HOUR });
    }
    expect(told).toEqual(['silent', 'recent']);
  });

  it('ends being overdue with a heartbeat', async () => {
    await tell('overdue', { type: 'heartbeat' });
    const { presence, nextWindow, reachableAt } = await device('overdue');
    expect(presence).toBe('dozing');
    expect(Date.parse(nextWindow.earliest)).toBeGreaterThan(Date.now());
    expect(reachableAt).toBe(nextWindow.at);
  });

  it("is made by an empty sync, and by any request with the device's own key", async () => {
    await ok('POST', '/devices/syncs/sync?wait=true', {}, await keyOf('syncs'));
    expect(await device('syncs')).toMatchObject({ contact: 'recent', lastEventAt: null, reachableAt: null });
    await get('/devices/asks/desired', await keyOf('asks'));
    await eventually(async () => expect((await device('asks')).contact).toBe('recent'));
  });
});

it('says of a silent device that it has signed off', async () => {
  await tell('retired', { type: 'profile', heartbeatMs: 200 });
  await tell('retired', { type: 'signOff' });
  await eventually(async () => expect((await device('retired')).contact).toBe('silent'));
  expect((await get('/devices/retired/diagnosis')).findings[0]).toMatchObject({ code: 'silent', severity: 'notice' });
});

describe('rejected events', () => {
  it('are kept and counted for their device, which has then been heard', async () => {
    await ok('PUT', '/devices/fast', {});
    expect((await post([{ deviceId: 'fast', type: 'nonsense' }, fast('fast')])).status).toBe(400);
    await call('POST', '/devices/fast/sync?wait=true', { events: [fast('fast')] });
    const { contact, lastHeardAt, lastRejection, lastEventAt } = await device('fast');
    expect({ contact, lastEventAt }).toEqual({ contact: 'recent', lastEventAt: null });
    expect(lastRejection).toEqual({ at: lastHeardAt, reason: expect.stringMatching(/clock is wrong/), count: 3 });
    expect((await get('/devices/fast/diagnosis')).findings[0]).toMatchObject({ code: 'events-rejected' });

    const { body: metrics } = await service.request('GET', '/metrics');
    expect(metrics).toMatch(
      /events_rejected_total\{reason="clock"\} 2\n.*events_rejected_total\{reason="invalid"\} 1\n/,
    );
  });

  it("are held against a device's key, not against the device that it names", async () => {
    expect((await post({ deviceId: 'awake', type: 'heartbeat' }, await keyOf('impostor'))).status).toBe(403);
    expect((await device('awake')).lastRejection).toBeNull();
    expect((await device('impostor')).lastRejection).toMatchObject({ count: 1 });
  });

  it('create no device, but are listed, and belong to the device once there is one', async () => {
    await post([fast('stranger'), { deviceId: 'stranger', type: '\0\ud800' }, { deviceId: '\0' }, null, 7]);
    expect(await call('GET', '/devices/stranger')).toMatchObject({
      status: 404,
      body: { lastRejection: { count: 2 } },
    });
    const { items } = await get('/rejections');
    expect(items.map(({ deviceId, registered }) => [deviceId, registered])).toEqual([
      ['stranger', false],
      ['impostor', true],
      ['fast', true],
    ]);
    expect((await get(`/rejections?from=${items[1].at}`)).items).toHaveLength(2);

    await ok('PUT', '/devices/fast', { group: 'north' });
    const { key } = await ok('POST', '/keys', { name: 'north', role: 'viewer', groups: ['north'] });
    expect((await get('/rejections', { key })).items).toMatchObject([{ deviceId: 'fast' }]);

    await ok('PUT', '/devices/stranger', {});
    expect(await device('stranger')).toMatchObject({ contact: 'recent', lastRejection: { count: 2 } });
    await ok('DELETE', '/devices/impostor');
    expect((await get('/rejections')).items).toHaveLength(2);
  });

  it('of junk ids are kept only up to a bound, and push out no device', async () => {
    await post(Array.from({ length: 3 * MAX_UNREGISTERED_IDS }, (_, index) => ({ deviceId: `junk-${index}` })));
    await post(fast('latest'));
    const all = [];
    for await (const item of service.client.items('/v1/rejections', { query: { limit: 400 } })) all.push(item.deviceId);
    expect(new Set(all).size).toBe(MAX_UNREGISTERED_IDS + 2);
    expect([all[0], ...all.slice(-2)]).toEqual(['latest', 'stranger', 'fast']);
  });
});

it('takes a sleeping device to be awake, and so silent, only once it confirms a command', async () => {
  await darken('commanded', 90 * MINUTE);
  const { command } = await ok('POST', '/devices/commanded/commands', { name: 'disable' });
  await tell('commanded', { type: 'profile', heartbeatMs: 300 });
  const stored = () =>
    query(
      service.databaseUrl,
      `SELECT contact, silent_ms IS NOT NULL AS "isDue" FROM device_states WHERE id = 'commanded'`,
    );
  await eventually(async () => expect(await stored()).toEqual([{ contact: 'recent', isDue: true }]));
  await ok('POST', `/devices/commanded/commands/${command.id}/ack`, {});
  await eventually(async () => expect(await stored()).toEqual([{ contact: 'silent', isDue: true }]));
});

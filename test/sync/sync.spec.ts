import { randomUUID } from 'node:crypto';
import { setTimeout as delay } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { Database } from '#store/database';
import { IngestService } from '../../apps/ingest/src/index.js';
import { MINUTE, shorthands } from '../support/admin.js';
import { startService } from '../support/service.js';
import { dumpAt } from './dumps.js';

let service;
const { call, ok, get } = shorthands(() => service);
beforeAll(async () => (service = await startService()));
afterAll(() => service?.stop());

const iso = (time) => new Date(time).toISOString();

async function newDevice() {
  const id = randomUUID();
  const { key } = await ok('POST', '/keys', { name: id, role: 'device', deviceId: id });
  return {
    id,
    key,
    path: `/devices/${id}`,
    sync: (body = {}) => ok('POST', `/devices/${id}/sync?wait=true`, body, { key }),
    events: async () => (await get(`/devices/${id}/events?limit=1000&order=oldest`)).items,
    /** Each change of mode, with its time in minutes from `start`. */
    async modes(start) {
      const changes = (await service.timeline(id)).filter(({ mode }, index, all) => mode !== all[index - 1]?.mode);
      return changes.map(({ at, mode }) => [Math.round((Date.parse(at) - start) / MINUTE), mode]);
    },
  };
}

describe('sync', () => {
  it("gives the server's time and the desired state, and then that state only when it changes", async () => {
    const { path, sync } = await newDevice();
    const before = Date.now();
    const { now, desiredTag, desired } = await sync();
    expect(now).toBeGreaterThanOrEqual(before);
    expect(now).toBeLessThanOrEqual(Date.now());
    expect(desired).toEqual(await get(`${path}/desired`));
    expect(await sync({ desiredTag })).toEqual({ now: expect.any(Number), accepted: 0, rejected: [], desiredTag });

    await ok('PUT', `${path}/whitelist/a.mail`, { tier: 'user' });
    expect((await sync({ desiredTag })).desired.whitelist).toMatchObject([{ package: 'a.mail' }]);
  });

  it('gives each of many devices that ask at once its own desired state', async () => {
    const devices = await Promise.all([newDevice(), newDevice(), newDevice()]);
    for (const [index, { path }] of devices.entries()) {
      await ok('PUT', path, { group: `site-${index % 2}` });
      await ok('PUT', `${path}/whitelist/own.app${index}`, { tier: 'user' });
      await ok('POST', `${path}/temp-whitelist`, { package: `brief.app${index}`, durationMs: MINUTE });
    }
    await ok('PUT', '/groups/site-1/whitelist/shared.app', { tier: 'user' });
    await ok('PUT', '/groups/site-0/policy', { constants: { idle_to: 7_200_000 } });
    await ok('POST', `${devices[2].path}/commands`, { name: 'step' });

    const answers = await Promise.all(devices.map(({ sync }) => sync()));
    expect(
      answers.map(({ desired: { whitelist, temporary, constants, commands } }) => [
        [...whitelist, ...temporary].map((entry) => entry.package),
        constants.idle_to,
        commands.length,
      ]),
    ).toEqual([
      [['own.app0', 'brief.app0'], 7_200_000, 0],
      [['own.app1', 'shared.app', 'brief.app1'], undefined, 0],
      [['own.app2', 'brief.app2'], 7_200_000, 1],
    ]);
  });

  it('shows each change and expiry in the next sync through another process, and only to whom it concerns', async () => {
    const other = await startService({ DATABASE_URL: service.get(Database).options.url }, ['api']);
    const devices = await Promise.all([newDevice(), newDevice(), newDevice(), newDevice()]);
    const [a, b, c, d] = devices;
    const ask = async ({ path, key }) => (await other.request('POST', `/v1${path}/sync`, { key, body: {} })).body;
    /** In short, what each device is told when all ask at once. */
    async function told() {
      const answers = await Promise.all(devices.map(ask));
      return answers.map(({ desired: { whitelist, temporary, constants, commands } }) => {
        const packages = [...whitelist, ...temporary].map((entry) => entry.package);
        return [...packages, ...Object.keys(constants), ...commands.map(({ name }) => name)].join(' ');
      });
    }
    try {
      for (const { path } of devices) await ok('PUT', path, { group: 'alike' });
      expect(await told()).toEqual(['', '', '', '']);
      await ok('PUT', '/groups/alike/whitelist/g.app', { tier: 'user' });
      await ok('PUT', d.path, { group: 'unlike' });
      expect(await told()).toEqual(['g.app', 'g.app', 'g.app', '']);
      await ok('POST', `${a.path}/commands`, { name: 'step' });
      await ok('PUT', `${b.path}/policy`, { constants: { idle_to: 7_200_000 } });
      await ok('PUT', d.path, { group: 'alike' });
      expect(await told()).toEqual(['g.app step', 'g.app idle_to', 'g.app', 'g.app']);
      await ok('POST', `${c.path}/temp-whitelist`, { package: 't.app', durationMs: MINUTE });
      const expiresAt = Date.now() + 2500;
      await ok('PUT', `${d.path}/whitelist/g.app`, { tier: 'none', expiresAt: iso(expiresAt) });
      expect(await told()).toEqual(['g.app step', 'g.app idle_to', 'g.app t.app', '']);
      await delay(expiresAt + 5 - Date.now());
      expect(await told()).toEqual(['g.app step', 'g.app idle_to', 'g.app t.app', 'g.app']);
    } finally {
      await other.stop();
    }
  });

  it('takes events, acknowledgements and the apply report once, however often they are sent', async () => {
    const { path, sync, events, key } = await newDevice();
    const { command } = await ok('POST', `${path}/commands`, { name: 'unforce' });
    const items = [{ kind: 'constant', key: 'idle_to', status: 'refused', detail: 'Needs WRITE_SECURE_SETTINGS.' }];
    const body = {
      events: [{ at: Date.now() - MINUTE, seq: 1, type: 'profile', api: 33, heartbeatMs: 3_600_000 }],
      acks: [{ id: command.id, outcome: 'refused', output: 'No privilege.', ranAt: Date.now() }],
      report: { items },
    };
    expect(await sync(body)).toMatchObject({ accepted: 1, rejected: [], desired: { commands: [] } });
    const stored = await events();
    expect(stored[0]).toMatchObject({ type: 'profile', source: 'agent', seq: 1, heartbeatMs: 3_600_000 });

    await ok('POST', `${path}/sync?wait=true`, gzipSync(JSON.stringify(body)), { key });
    expect(await events()).toEqual(stored);
    expect((await get(`${path}/commands`)).items).toMatchObject([{ status: 'refused', output: 'No privilege.' }]);
    expect((await get(`${path}/apply-report`)).items).toEqual(items);
  });

  it('names each bad item, and keeps the good ones beside it', async () => {
    const { sync, events } = await newDevice();
    const answer = await sync({
      events: [null, { type: 'motion' }, { type: 'motion', at: 5000 }, { type: 'motion', deviceId: 'another' }],
      dumps: [{ at: Date.now(), text: 'Permission Denial' }, dumpAt(Date.now() + 60 * MINUTE, []), 7],
      acks: [{ id: 'nonsense' }, { id: randomUUID() }],
      report: { items: 'all' },
    });
    expect(answer.accepted).toBe(1);
    expect(answer.rejected.map(({ part, index, reason }) => `${part} ${index} ${reason}`).sort()).toEqual(
      [
        /^acks 0 id:/,
        /^acks 1 There is no command/,
        /^dumps 0 .*cut off/,
        /^dumps 1 .*clock is wrong/,
        /^dumps 2 .*expected object/,
        /^events 0 .*JSON object/,
        /^events 2 .*clock is wrong/,
        /^events 3 deviceId:/,
        /^report 0 items:/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
    expect(await events()).toMatchObject([{ type: 'motion' }]);
    expect(await sync({ events: [{ type: 'nap' }] })).toMatchObject({ accepted: 0, rejected: [{ index: 0 }] });
  });

  it("takes PowerShell's form of a body as its clean form", async () => {
    const { sync, events } = await newDevice();
    const at = Date.now() - MINUTE;
    await sync({ source: 'script', events: [{ type: 'screen', on: false, at, seq: 3 }] });
    const event = `{"Type": "Screen", "On": False, "At": "/Date(${at})/", "Seq": "3", "DeviceId": null}`;
    expect(await sync(`{"Source": "script", "Acks": null, "Events": ${event}}`)).toMatchObject({ accepted: 1 });
    expect(await events()).toMatchObject([{ source: 'script', seq: 3, on: false }]);
  });

  it("refuses a body that is wrong as a whole, and another device's path", async () => {
    const { path, key } = await newDevice();
    const statusOf = async (body, to = path) => (await call('POST', `${to}/sync`, body, { key })).status;
    expect(await statusOf({ events: {} })).toBe(400);
    expect(await statusOf({ events: Array(1001).fill({ type: 'motion' }) })).toBe(400);
    expect(await statusOf({ padding: 'x'.repeat(1024 * 1024) })).toBe(413);
    expect(await statusOf({}, (await newDevice()).path)).toBe(403);
  });

  it('refuses large requests, but not small ones, while others hold too many rejected events', async () => {
    const { id, key, path } = await newDevice();
    const send = async (count) => {
      const events = Array(count).fill({ deviceId: id, type: 'heartbeat' });
      const answers = [await call('POST', `${path}/sync`, { events }, { key }), await call('POST', '/events', events)];
      return answers.map(({ status, body }) => body.detail ?? status);
    };
    const whileHeld = await service.get(IngestService).withRoom(
      37_500,
      () => ({ rejected: Array(37_500) }),
      async () => [await send(201), await send(200)],
    );

    const busy = 'Too many events are arriving at once. Send these again later.';
    expect([...whileHeld, await send(201)]).toEqual([
      [busy, busy],
      [200, 202],
      [200, 202],
    ]);
  });

  it('registers a device that a bridge speaks for', async () => {
    const { key } = await ok('POST', '/keys', { name: 'lab', role: 'bridge' });
    await ok('POST', '/devices/cabled/sync?wait=true', { events: [{ type: 'screen', on: false }] }, { key });
    expect(await get('/devices/cabled')).toMatchObject({ deep: 'INACTIVE' });
  });
});

it('gives an event without a time the time of its receipt, and keeps the order of a request', async () => {
  const before = Date.now();
  await service.send([true, false].map((on) => ({ deviceId: 'clockless', type: 'screen', on })));
  const { lastEventAt, deep } = await get('/devices/clockless');
  expect(Date.parse(lastEventAt)).toBeGreaterThanOrEqual(before);
  expect(Date.parse(lastEventAt)).toBeLessThanOrEqual(Date.now());
  expect(deep).toBe('INACTIVE');
});

describe('dumps', () => {
  const start = Date.now() - 200 * MINUTE;
  const at = (minutes) => start + minutes * MINUTE;
  const history = [
    [at(4), 'light-idle'],
    [at(9), 'light-maint'],
    [at(10), 'light-idle'],
    [at(60), 'deep-idle'],
    [at(90), 'normal', 'motion'],
    [at(94), 'light-idle'],
    [at(130), 'deep-idle'],
  ];
  const MODES = [
    [0, 'none'],
    [4, 'light'],
    [9, 'maintenance'],
    [10, 'light'],
    [60, 'deep'],
    [90, 'none'],
    [94, 'light'],
    [130, 'deep'],
  ];
  const opening = [
    { at: start, seq: 1, type: 'profile', api: 33 },
    { at: start, seq: 2, type: 'screen', on: false },
  ];
  const countOf = (events, type) => events.filter((event) => event.type === type).length;

  it("gives Android's own history, lists and constants, and keeps no position", async () => {
    const { path, sync, modes } = await newDevice();
    const dump = dumpAt(at(199), history, { idleToMs: 5_400_000, user: ['b.app', 'a.app'] });
    expect((await sync({ events: opening, dumps: [dump] })).rejected).toEqual([]);
    expect(await modes(start)).toEqual(MODES);
    const { items } = await get(`${path}/events`);
    expect(items).toContainEqual(expect.objectContaining({ type: 'whitelist', user: ['a.app', 'b.app'] }));
    expect(items).toContainEqual(expect.objectContaining({ type: 'profile', constants: { idle_to: 5_400_000 } }));
    const marks = await service.get(Database).query('SELECT * FROM dump_marks');
    expect(JSON.stringify([items, marks])).not.toContain('12.345');
  });

  it('adds each change once, whenever dumps are taken, however late, and if their answers are lost', async () => {
    const { sync, events, modes } = await newDevice();
    await sync({ events: opening });
    const times = [at(4) - 100, at(4) + 50, at(9) + 2000, at(30), at(60), at(61), at(95), at(140), at(199)];
    const dumps = times.map((time, index) => dumpAt(time, history, { lagMs: (index * 370) % 900 }));
    for (const sent of [[0], [0], [1, 2], [2, 1, 3], [4], [0], [5, 6, 7], [8]]) {
      await sync({ dumps: sent.map((index) => dumps[index]) });
    }
    await Promise.all([1, 2].map((lagMs) => sync({ dumps: [dumpAt(at(199) + lagMs, history, { lagMs })] })));

    expect(await modes(start)).toEqual(MODES);
    const stored = await events();
    expect(['observed', 'motion', 'profile', 'whitelist', 'screen'].map((type) => countOf(stored, type))).toEqual([
      // The first dump came before any change, and told of the mode that it found.
      history.length + 1,
      1,
      2,
      1,
      1,
    ]);
  });

  it('leaves out what the agent has reported itself, fills its gaps and corrects its guess', async () => {
    const { sync, events, modes } = await newDevice();
    const report = (seq, minutes, mode) => ({ at: at(minutes) + 40, seq, type: 'observed', mode });
    await sync({ events: [...opening, report(3, 4, 'light'), report(4, 9, 'maintenance')] });
    // It was not running from minute 10 to 59, and took the end of deep idle for a window.
    const later = [report(6, 60, 'deep'), report(7, 90, 'maintenance'), report(8, 94, 'light'), report(9, 130, 'deep')];
    await sync({ events: later, dumps: [dumpAt(at(199), history, { lagMs: 300 })] });

    expect(await modes(start)).toEqual(MODES);
    const added = (await events()).filter(({ type, seq }) => type === 'observed' && seq === null);
    expect(added.map(({ mode }) => mode)).toEqual(['light', 'none']);
  });

  it('does not undo a screen event that Doze had yet to hear of, nor a shutdown', async () => {
    const { path, sync } = await newDevice();
    const screenOn = { at: at(198), seq: 3, type: 'screen', on: true };
    await sync({ events: [...opening, screenOn], dumps: [dumpAt(at(198) + 10, [], { screenOn: false })] });
    expect((await get(path)).deep).toBe('ACTIVE');

    const shutdown = { at: at(199), seq: 4, type: 'shutdown' };
    await sync({ events: [shutdown], dumps: [dumpAt(at(199) + 500, [], { user: ['a.app'] })] });
    expect((await get(path)).mode).toBe('off');
  });

  it('tells the constants again after a policy that the device did not take', async () => {
    const { path, sync } = await newDevice();
    await sync({ events: opening, dumps: [dumpAt(at(199), history)] });
    await ok('PUT', `${path}/policy`, { constants: { idle_to: 7_200_000 } });
    await sync({ dumps: [dumpAt(Date.now() + 1, history)] });
    expect((await get(`${path}/events?type=profile&order=newest`)).items).toHaveLength(3);
  });

  it('takes a section that a dump leaves out as not shown', async () => {
    const { sync, events } = await newDevice();
    await sync({ events: opening, dumps: [dumpAt(at(197), history)] });
    const stored = await events();
    const text = 'mScreenOn=false\nmCharging=false\nmState=IDLE mLightState=OVERRIDE\n';
    await sync({ dumps: [{ at: at(198), text }, dumpAt(at(199), history)] });
    expect(await events()).toEqual(stored);
  });

  it('gives the next window from the end of the sleep that the device names', async () => {
    const { path, sync, events } = await newDevice();
    const endsAt = at(243);
    await sync({ events: opening, dumps: [dumpAt(at(198), history, { endsAt })] });
    expect(await get(path)).toMatchObject({ presence: 'dozing', nextWindow: { at: iso(endsAt) } });

    const stored = await events();
    expect(stored).toContainEqual(expect.objectContaining({ type: 'observed', mode: 'deep', endsAt: iso(endsAt) }));
    await sync({ dumps: [dumpAt(at(199), history, { endsAt, lagMs: 200 })] });
    expect(await events()).toEqual(stored);
  });
});

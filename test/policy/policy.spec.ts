import { Database } from '#store/database';
import { advanceRollout, DEVICES_PER_STEP } from '#store/policy';
import { continueRepair, recordTelemetry } from '#store/telemetry';
import { findLatestWaiting, nextToRepair } from '#store/timelines';
import { DEFAULT_SILENCE_MS, eventsOfRequest } from '#timeline';
import { storedEvents } from '../support/history.js';
import { eventually, startService } from '../support/service.js';
import { MINUTE, shorthands } from '../support/admin.js';

let service;
const { call, ok, get, darken, tell } = shorthands(() => service);
const constantOf = async (id, key) => (await get(`/devices/${id}/constants`)).items.find((item) => item.key === key);
const policyEvents = async (id) => (await get(`/devices/${id}/events`)).items.filter(({ type }) => type === 'policy');

beforeAll(async () => (service = await startService()));
afterAll(() => service.stop());

describe('policy', () => {
  it('does not reach back to before its time when a late report shows that the device was reporting', async () => {
    const darkAt = Date.now() - 50 * MINUTE;
    await service.send({ deviceId: 'belated', at: darkAt, type: 'screen', on: false });
    await ok('PUT', '/devices/belated/policy', { constants: { idle_after_inactive_to: MINUTE } });
    await service.send({ deviceId: 'belated', at: darkAt + MINUTE, type: 'observed', mode: 'none' });
    // The wait that began after 30 minutes is the stock one, and has 10 minutes to go.
    expect((await get('/devices/belated')).deep).toBe('IDLE_PENDING');
    expect((await service.timeline('belated')).at(-1).deep).toBe('IDLE_PENDING');
  });

  it('applies from the moment of the change, and leaves the past alone', async () => {
    await darken('clock', 70 * MINUTE);
    const past = await service.timeline('clock');
    const { updatedAt } = await ok('PUT', '/devices/clock/policy', { preset: 'never-doze' });
    const timeline = await service.timeline('clock');
    expect(timeline.slice(0, -1)).toEqual(past);
    expect(timeline.at(-1)).toMatchObject({ at: updatedAt, mode: 'none', reason: 'policy' });
  });

  it('times what follows', async () => {
    await ok('PUT', '/devices/quick');
    await ok('PUT', '/devices/quick/policy', { constants: 'inactive_to=100,idle_after_inactive_to=PT0.1S' });
    await tell('quick', { at: Date.now() + 1, type: 'profile', api: 36, autoSensingMs: 0 });
    await tell('quick', { at: Date.now() + 2, type: 'screen', on: false });
    const [darkening] = (await get('/devices/quick/timeline')).items.filter(({ deep }) => deep === 'INACTIVE');
    await eventually(async () => {
      const idle = (await service.timeline('quick')).find(({ mode }) => mode === 'deep');
      expect(Date.parse(idle.at) - Date.parse(darkening.at)).toBe(200);
    });
  });

  it('follows a device from group to group, and out of a deleted one', async () => {
    for (const [name, idle] of Object.entries({ east: '2h', west: '3h' })) {
      await ok('PUT', `/groups/${name}`);
      await ok('PUT', `/groups/${name}/policy`, { constants: { idle_to: idle } });
      await ok('PUT', '/devices/nomad', { group: name });
    }
    expect(await constantOf('nomad', 'idle_to')).toMatchObject({ value: 180 * MINUTE, source: 'group' });
    await ok('DELETE', '/groups/west');
    expect((await policyEvents('nomad')).map(({ constants }) => constants.idle_to)).toEqual([
      120 * MINUTE,
      180 * MINUTE,
      undefined,
    ]);
  });

  it('follows a device that refuses it, and shows that device as out of step', async () => {
    await tell('stubborn', { type: 'heartbeat' });
    await ok('PUT', '/devices/stubborn/policy', {
      constants: { idle_to: '2h', idle_factor: 1.67 },
      deepEnabled: false,
    });
    const constants = { idle_to: 3_600_000, idle_factor: Math.fround(1.67) };
    await tell('stubborn', { at: Date.now() + 1000, type: 'profile', constants, deepEnabled: true });
    expect(await constantOf('stubborn', 'idle_to')).toMatchObject({
      value: 3_600_000,
      source: 'profile',
      wanted: 7_200_000,
    });
    expect((await get('/out-of-step?deviceId=stubborn')).items[0].differences).toMatchObject([
      { kind: 'flag', key: 'deepEnabled', wanted: false, reported: true },
      { kind: 'constant', key: 'idle_to', wanted: 7_200_000, reported: 3_600_000 },
    ]);
  });

  it('refuses harm with every cause, and saves a doubtful one with a warning', async () => {
    await ok('PUT', '/devices/risky');
    const { body } = await call('PUT', '/devices/risky/policy', { constants: 'idle_to=0,inactve_to=5m' });
    expect(body).toMatchObject({ status: 400, detail: expect.stringContaining('Did you mean inactive_to?') });
    expect(body.errors.map(({ key }) => key)).toEqual(['idle_to', 'inactve_to']);
    expect((await ok('PUT', '/devices/risky/policy', { constants: 'idle_to=9s' })).warnings).toMatchObject([
      { key: 'idle_to' },
    ]);
  });

  it('previews without saving', async () => {
    const check = await ok('POST', '/policy/check?api=23', { preset: 'aggressive' });
    expect(check).toMatchObject({ errors: [], api: 23 });
    expect(check.ladder[1]).toMatchObject({ mode: 'deep', durationMs: 120 * MINUTE });
    expect((await get('/policy')).revision).toBeNull();
  });

  it('keeps every revision, restores one, and catches a concurrent edit', async () => {
    await ok('PUT', '/groups/history');
    const put = (constants, headers?) => call('PUT', '/groups/history/policy', { constants }, { headers });
    const first = await put('idle_to=2h', { 'if-match': '"0"' });
    expect((await put('idle_to=120m')).body.revision).toBe(first.body.revision);
    const stale = { 'if-match': first.headers.get('etag') };
    const rivals = await Promise.all([put('idle_to=3h', stale), put('idle_to=4h', stale)]);
    expect(rivals.map(({ status }) => status).sort()).toEqual([200, 412]);

    await ok('DELETE', '/groups/history/policy');
    expect((await ok('POST', `/policy/revisions/${first.body.revision}/restore`)).constants).toEqual({
      idle_to: 7_200_000,
    });
    const { items } = await get('/groups/history/policy/revisions');
    expect(items.map(({ current }) => current)).toEqual([true, false, false, false]);
  });

  it("gives a new device the fleet's policy from when it was set, and not before", async () => {
    const { updatedAt } = await ok('PUT', '/policy', { preset: 'never-doze' });
    await darken('newcomer', 70 * MINUTE);
    await ok('DELETE', '/policy');
    const timeline = await service.timeline('newcomer');
    expect(timeline.find(({ reason }) => reason === 'policy')).toMatchObject({ at: updatedAt, mode: 'none' });
    expect(timeline.some(({ mode }) => mode === 'deep')).toBe(true);
  });

  it('gives a log from before many changes the same timeline, whenever its device registered', async () => {
    await ok('PUT', '/devices/veteran');
    const { updatedAt } = await ok('PUT', '/policy', { constants: { inactive_to: 1 } });
    const darkening = { at: Date.parse(updatedAt) + 1, type: 'screen', on: false };
    for (let hours = 2; hours < 42; hours++) await ok('PUT', '/policy', { constants: { idle_to: `${hours}h` } });
    await ok('DELETE', '/policy');
    const ahead = { at: Date.now() + MINUTE, type: 'heartbeat' };

    await service.send([darkening, ahead].map((event) => ({ deviceId: 'veteran', ...event })));
    await service.send([darkening, ahead].map((event) => ({ deviceId: 'recruit', ...event })));
    for (const event of [ahead, darkening]) await tell('latecomer', event);

    const rowsOf = async (id) => (await service.timeline(id)).map(({ at, deep, light }) => [at, deep, light]);
    const expected = await rowsOf('veteran');
    expect(expected.at(-1)[1]).toBe('IDLE_PENDING');
    for (const id of ['recruit', 'latecomer']) expect(await rowsOf(id)).toEqual(expected);
  });
});

describe('commands', () => {
  const send = (id, body) => ok('POST', `/devices/${id}/commands`, body);
  const acknowledge = (id, command, body?) => ok('POST', `/devices/${id}/commands/${command.id}/ack`, body);
  const pending = async (id) => (await get(`/devices/${id}/desired`)).commands.map(({ name }) => name);

  it('acts on the model at once, and not again when acknowledged', async () => {
    await darken('stepper', MINUTE);
    const { deep, command } = await send('stepper', { name: 'step' });
    expect([deep, await pending('stepper')]).toEqual(['IDLE_PENDING', ['step']]);
    await acknowledge('stepper', command);
    expect([(await get('/devices/stepper')).deep, await pending('stepper')]).toEqual(['IDLE_PENDING', []]);
  });

  it('reads a mode of null as left out', async () => {
    await darken('nullish', MINUTE);
    expect((await send('nullish', { name: 'step', mode: null })).command.mode).toBe('deep');
    const event = { at: Date.now(), type: 'command', name: 'step' };
    for (const more of [{ mode: null }, {}]) await tell('nullish', { ...event, ...more });
    expect((await get('/devices/nullish/events?type=command')).items).toHaveLength(1);
  });

  it('waits for a reporting device to have run it', async () => {
    await tell('reporter', { type: 'observed', mode: 'none' });
    const refused = await send('reporter', { name: 'force-idle', mode: 'light' });
    await acknowledge('reporter', refused.command, { outcome: 'refused', output: 'Unable to go light idle' });
    expect((await acknowledge('reporter', refused.command)).status).toBe('refused');

    const { mode, command } = await send('reporter', { name: 'force-idle' });
    expect(mode).toBe('none');
    const { ranAt } = await acknowledge('reporter', command, { ranAt: Date.now() });
    expect(await get('/devices/reporter')).toMatchObject({ mode: 'deep', since: ranAt });
  });

  it('expires, and the ETag of desired changes with that', async () => {
    await tell('absent', { type: 'heartbeat' });
    const read = (etag) => call('GET', '/devices/absent/desired', undefined, { headers: { 'if-none-match': etag } });
    const idle = (await read('"none"')).headers.get('etag');
    expect(await read(idle)).toMatchObject({ status: 304, body: '' });

    await send('absent', { name: 'unforce', expiresInMs: 1 });
    await eventually(async () => expect((await read(idle)).status).toBe(304));
    await send('absent', { name: 'disable' });
    expect((await read(idle)).body.commands).toMatchObject([{ name: 'disable', mode: 'all' }]);
    const { items, next } = await get('/devices/absent/commands?limit=1');
    const older = await get(`/devices/absent/commands?cursor=${next}`);
    expect([...items, ...older.items].map(({ status }) => status)).toEqual(['pending', 'expired']);
  });

  it('reaches a group, passing over levels that lack the command', async () => {
    await ok('PUT', '/groups/mixed');
    await tell('api-23', { type: 'profile', api: 23 });
    await tell('api-34', { type: 'profile', api: 34 });
    await ok('POST', '/groups/mixed/devices', { ids: ['api-23', 'api-34'] });
    const { rollout } = await ok('POST', '/groups/mixed/commands', { name: 'force-idle', mode: 'light' });
    expect(rollout).toMatchObject({ status: 'done', reached: 2 });
    expect([(await get('/devices/api-34')).mode, await pending('api-23')]).toEqual(['light', []]);
    expect((await call('POST', '/devices/api-34/commands', { name: 'step', mode: 'all' })).status).toBe(400);
    expect((await call('POST', '/devices/api-23/commands', { name: 'unforce' })).status).toBe(409);
  });
});

describe('a roll-out to a large group', () => {
  const ids = Array.from(
    { length: 2 * DEVICES_PER_STEP + 100 },
    (_, index) => `unit-${String(index).padStart(4, '0')}`,
  );
  const [straggler, leaver, ahead] = ids.slice(-3);
  let database;

  // With no controller, a roll-out stays where the API's first step left it.
  beforeAll(async () => {
    await service.stop();
    service = await startService({}, ['api']);
    database = service.get(Database);
    await ok('PUT', '/groups/large');
    for (const some of [ids.slice(0, 1000), ids.slice(1000)]) await ok('POST', '/groups/large/devices', { ids: some });
  });

  it('survives a failure half-way, and reaches every device once, with the time of the change', async () => {
    const { rollout, updatedAt } = await ok('PUT', '/groups/large/policy', { constants: 'idle_to=2h' });
    expect(rollout).toMatchObject({ status: 'running', total: ids.length, reached: DEVICES_PER_STEP });
    expect((await get(`/devices/${straggler}/desired`)).constants).toEqual({ idle_to: 7_200_000 });

    await database.query(`ALTER TABLE rollouts ADD CONSTRAINT crash CHECK (reached <= ${DEVICES_PER_STEP})`);
    await expect(advanceRollout(database, DEFAULT_SILENCE_MS)).rejects.toThrow('crash');
    await database.query('ALTER TABLE rollouts DROP CONSTRAINT crash');

    const controller = await startService({ DATABASE_URL: service.databaseUrl }, ['controller']);
    try {
      await eventually(async () =>
        expect(await get(`/rollouts/${rollout.id}`)).toMatchObject({ status: 'done', reached: ids.length }),
      );
      await tell(ahead, { at: Date.now() + 4 * MINUTE, type: 'heartbeat' });
    } finally {
      await controller.stop();
    }
    const events = (await storedEvents(database.options.url)).filter(({ body }) => body.type === 'policy');
    expect(events.map(({ id }) => id).sort()).toEqual(ids.toSorted());
    expect(new Set(events.map(({ at }) => at))).toEqual(new Set([Date.parse(updatedAt)]));
  });

  it('gives each device the policy of each time, though a later change gets there first', async () => {
    const first = await ok('PUT', '/groups/large/policy', { constants: 'idle_to=3h' });
    const second = await ok('PUT', '/groups/large/policy', { constants: 'idle_to=4h' });
    await ok('PUT', `/devices/${leaver}`, { group: null });
    for (const { rollout } of [second, first]) while (await advanceRollout(database, DEFAULT_SILENCE_MS, rollout.id));

    const hoursOf = async (id) =>
      (await policyEvents(id)).map(({ constants }) => constants.idle_to / 3_600_000 || null);
    expect(await hoursOf(straggler)).toEqual([2, 3, 4]);
    expect(await hoursOf(leaver)).toEqual([2, 3, 4, null]);
    expect((await constantOf(ahead, 'idle_to')).value).toBe(4 * 3_600_000);
  });

  it('does the same for devices whose timelines are being repaired', async () => {
    const [punctual, early] = ids.slice(-5);
    const moment = () => ({ now: Date.now(), silenceMs: DEFAULT_SILENCE_MS });
    const record = (id, sent) => {
      const events = eventsOfRequest(sent).map((event) => ({ ...event, receivedAt: Date.now() }));
      return database.batch((sql) => recordTelemetry(sql, new Map([[id, events]]), moment()));
    };
    const step = (id) => database.batch((sql) => continueRepair(sql, id, moment()));
    const finish = async ({ rollout }) => {
      while (await advanceRollout(database, DEFAULT_SILENCE_MS, rollout.id));
    };
    const from = Date.now() - 60 * MINUTE;
    const log = Array.from({ length: 6000 }, (_, index) => ({ at: from + index, type: 'heartbeat' }));
    await record(punctual, log);
    await record(early, [...log, { at: Date.now() + 4 * MINUTE, type: 'heartbeat' }]);

    const first = await ok('PUT', '/groups/large/policy', { constants: 'idle_to=5h' });
    await finish(await ok('PUT', '/groups/large/policy', { constants: 'idle_to=6h' }));
    for (const id of [punctual, early]) {
      await record(id, [{ at: from, type: 'profile', api: 30 }]);
      await step(id);
    }
    await finish(first);
    while ((await nextToRepair(database, punctual)) === early) await step(early);
    expect((await constantOf(early, 'idle_to')).value).toBe(6 * 3_600_000);

    expect(await nextToRepair(database)).toBe(punctual);
    // More than is read at once now waits ahead of the policy.
    await record(
      punctual,
      log.map(({ at }) => ({ at, type: 'motion' })),
    );
    await finish(await ok('PUT', '/groups/large/policy', { constants: 'idle_to=7h' }));
    expect((await findLatestWaiting(database, punctual, 'policy')).body.constants.idle_to).toBe(7 * 3_600_000);
    while (await nextToRepair(database)) await step(await nextToRepair(database));
    const policies = (await storedEvents(database.options.url, [punctual])).filter(({ body }) => body.constants);
    expect(policies.map(({ body }) => body.constants.idle_to / 3_600_000)).toEqual([2, 3, 4, 5, 6, 7]);
  });
});

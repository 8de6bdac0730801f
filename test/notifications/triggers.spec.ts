import { MAX_TRIGGERS, trigger as triggerSchema, triggerExpired, triggerFired } from '#contract';
import { Database } from '#store/database';
import { expireTriggers, fireDueTriggers } from '#store/notifications';
import { eventually, startService } from '../support/service.js';
import { startReceiver } from './receiver.js';
import { deliveriesOf, dispatched, forceIdle, HOUR_MS, MINUTE_MS, now, place, screen, sleep, wake } from './support.js';

let service;
let receiver;
let webhookId;

beforeAll(async () => {
  receiver = await startReceiver();
  service = await startService({ DOZEFLEET_WEBHOOK_ALLOW: '127.0.0.1' });
  ({ id: webhookId } = await service.client.post('/v1/webhooks', { body: { url: receiver.url('/'), types: [] } }));
}, 60_000);
afterEach(async () => {
  for await (const { id } of service.client.items('/v1/triggers'))
    await service.request('DELETE', `/v1/triggers/${id}`);
});
afterAll(async () => {
  await service.stop();
  await receiver.stop();
});

const create = (fields) => service.client.post('/v1/triggers', { body: { name: 'test', webhookId, ...fields } });
const forDevice = async (id, fields) => {
  await service.request('PUT', `/v1/devices/${id}`);
  return create({ scope: 'device', scopeName: id, ...fields });
};

/** Whom a trigger has fired for once all that is due `aheadMs` from now has been looked at. The devices do not age. */
async function fired({ id }, aheadMs = 0) {
  await dispatched(service);
  const database = service.get(Database);
  const time = Date.now() + aheadMs;
  // The controller may hold the trigger just now, so look until nothing is due that could fire.
  await eventually(async () => {
    await fireDueTriggers(database, time);
    const due = await database.query(
      `SELECT FROM trigger_watches JOIN triggers ON id = trigger_id
       WHERE id = $1 AND enabled AND due_ms <= $2 AND max_devices_per_hour IS NULL`,
      [id, time],
    );
    expect(due).toEqual([]);
  });
  return (await deliveriesOf(service, webhookId, { triggerId: id })).map(({ deviceId }) => deviceId);
}

describe('an idle trigger', () => {
  it('calls its webhook when the time is up, once a spell, windows included', async () => {
    const trigger = await forDevice('spell', { when: 'idle', forMs: 500 });
    const events = sleep('spell');
    await service.send([...events, ...sleep('bystander')]);
    await eventually(() => expect(receiver.callsTo('/')).toHaveLength(1));
    const { timestamp, data } = triggerFired.parse(receiver.callsTo('/')[0].message);
    expect(data).toMatchObject({ triggerId: trigger.id, deviceId: 'spell', mode: 'deep' });
    expect(Date.parse(data.idleSince)).toBe(events[1].at);
    expect(Date.parse(timestamp)).toBeGreaterThanOrEqual(events[1].at + 500);

    const step = () => ({ deviceId: 'spell', at: now(), type: 'command', name: 'step' });
    await service.send([step(), step()]);
    expect((await service.timeline('spell')).slice(-2).map(({ mode }) => mode)).toEqual(['maintenance', 'deep']);
    expect(await fired(trigger, MINUTE_MS)).toEqual(['spell']);

    await service.send([...wake('spell'), ...sleep('spell')]);
    expect(await fired(trigger, MINUTE_MS)).toEqual(['spell', 'spell']);
    const shown = (await service.request('GET', `/v1/triggers/${trigger.id}`)).body;
    expect(triggerSchema.parse(shown)).toEqual({ ...shown, fired: 2 });
  });

  it('fires for no device that has woken or left the scope, and never early', async () => {
    await place(service, 'night', 'stays', 'wakes', 'leaves');
    const trigger = await create({ when: 'idle', forMs: 30 * MINUTE_MS, scope: 'group', scopeName: 'night' });
    await service.send(['stays', 'wakes', 'leaves'].flatMap(sleep));
    expect(await fired(trigger, 25 * MINUTE_MS)).toEqual([]);
    await service.send(wake('wakes'));
    await place(service, 'day', 'leaves');
    expect(await fired(trigger, 31 * MINUTE_MS)).toEqual(['stays']);
  });

  it('takes in a wait that was running when it was made, but none that was over', async () => {
    await place(service, 'earlier', 'running', 'over');
    await service.send([
      forceIdle('running', Date.now() - 10 * MINUTE_MS),
      forceIdle('over', Date.now() - 31 * MINUTE_MS),
    ]);
    const trigger = await create({ when: 'idle', forMs: 30 * MINUTE_MS, scope: 'group', scopeName: 'earlier' });
    expect(await fired(trigger, 21 * MINUTE_MS)).toEqual(['running']);
  });

  it('waits out its cool-down', async () => {
    const trigger = await forDevice('cools', { when: 'idle', forMs: 0, cooldownMs: HOUR_MS });
    await service.send(sleep('cools'));
    expect(await fired(trigger)).toEqual(['cools']);
    await service.send([...wake('cools'), ...sleep('cools')]);
    expect(await fired(trigger, 55 * MINUTE_MS)).toEqual(['cools']);
    expect(await fired(trigger, 61 * MINUTE_MS)).toEqual(['cools', 'cools']);
  });

  it('keeps to its cap, and lets the other devices have their turns', async () => {
    const ids = ['cap-1', 'cap-2', 'cap-3', 'cap-4', 'cap-5'];
    await place(service, 'capped', ...ids);
    const trigger = await create({ when: 'idle', forMs: 0, maxDevicesPerHour: 2, scope: 'group', scopeName: 'capped' });
    await service.send(ids.flatMap(sleep));
    for (const [aheadMinutes, count] of [
      [0, 2],
      [55, 2],
      [65, 4],
      [130, 5],
    ]) {
      await eventually(async () => expect(await fired(trigger, aheadMinutes * MINUTE_MS)).toHaveLength(count));
    }
    expect((await fired(trigger)).sort()).toEqual(ids);
  });

  it('does not make up for the time that it was disabled', async () => {
    const trigger = await forDevice('paused', { when: 'idle', forMs: 0 });
    const enable = (enabled) => service.request('PATCH', `/v1/triggers/${trigger.id}`, { body: { enabled } });
    await enable(false);
    await service.send(sleep('paused'));
    await enable(true);
    expect(await fired(trigger)).toEqual([]);
    await service.send([...wake('paused'), ...sleep('paused')]);
    expect(await fired(trigger)).toEqual(['paused']);
  });
});

it('fires when a device is next reachable: once, or if asked every time', async () => {
  await service.send(sleep('pushed'));
  const once = await forDevice('pushed', { when: 'reachable' });
  const always = await forDevice('pushed', { when: 'reachable', once: false });
  expect(await fired(once)).toEqual([]);
  for (const times of [1, 2]) {
    await service.send(wake('pushed'));
    expect(await fired(always)).toHaveLength(times);
    expect(await fired(once)).toEqual(['pushed']);
    await service.send(sleep('pushed'));
  }
});

it('fires when a reporting device misses its window', async () => {
  const trigger = await forDevice('silent', { when: 'overdue' });
  await service.send([
    { deviceId: 'silent', at: now(), type: 'profile', api: 34, constants: 'idle_to=1000' },
    screen('silent', false),
    { deviceId: 'silent', at: now(), type: 'observed', mode: 'deep' },
  ]);
  await eventually(async () => expect(await fired(trigger)).toEqual(['silent']));
});

it('fires nothing for replayed history, whatever state that leaves', async () => {
  await place(service, 'replayed', 'ends-idle', 'ends-awake', 'ends-overdue');
  const triggers = [];
  for (const fields of [{ when: 'idle', forMs: MINUTE_MS }, { when: 'reachable' }, { when: 'overdue' }]) {
    triggers.push(await create({ ...fields, scope: 'group', scopeName: 'replayed' }));
  }
  await service.get(Database).query("UPDATE triggers SET active_since = now() - interval '7 days'");
  const at = Date.now() - 20 * HOUR_MS;
  await service.send([
    screen('ends-idle', false, at),
    screen('ends-awake', true, at),
    screen('ends-overdue', false, at),
  ]);
  await service.send([{ deviceId: 'ends-overdue', at: at + HOUR_MS, type: 'observed', mode: 'deep' }]);

  const { items } = await service.client.get('/v1/devices', { query: { group: 'replayed' } });
  expect(items.map(({ presence }) => presence)).toEqual(['awake', 'dozing', 'overdue']);
  for (const trigger of triggers) expect(await fired(trigger)).toEqual([]);
});

it('goes with its device, and is audited', async () => {
  const { id } = await forDevice('leaving', { when: 'overdue' });
  await service.request('PATCH', `/v1/triggers/${id}`, { body: { cooldownMs: 5 } });
  const { items } = await service.client.get('/v1/audit', { query: { target: `triggers/${id}` } });
  expect(items.map(({ action, after }) => [action, after.cooldownMs])).toEqual([
    ['trigger.update', 5],
    ['trigger.create', 0],
  ]);
  await service.request('DELETE', '/v1/devices/leaving');
  await eventually(async () => expect((await service.request('GET', `/v1/triggers/${id}`)).status).toBe(404));
});

it("makes room at a device's limit by dropping a spent trigger, and leaves others their own limits", async () => {
  await service.send(sleep('spent'));
  const waiting = await forDevice('spent', { when: 'overdue' });
  const spent = await forDevice('spent', { when: 'reachable' });
  await service.send(wake('spent'));
  expect(await fired(spent)).toEqual(['spent']);

  const database = service.get(Database);
  const { id: _id, ...row } = await database.prisma.trigger.findUnique({ where: { id: waiting.id } });
  await database.prisma.trigger.createMany({ data: Array(MAX_TRIGGERS - 2).fill(row) });
  await forDevice('spent', { when: 'overdue' });
  await expect(forDevice('spent', { when: 'overdue' })).rejects.toMatchObject({ status: 409 });
  const statusOf = async ({ id }) => (await service.request('GET', `/v1/triggers/${id}`)).status;
  expect([await statusOf(waiting), await statusOf(spent)]).toEqual([200, 404]);

  await database.prisma.trigger.createMany({ data: Array(MAX_TRIGGERS - 1).fill({ ...row, scopeKind: 'group' }) });
  await create({ when: 'overdue' });
  await expect(create({ when: 'overdue' })).rejects.toMatchObject({ status: 409 });
  await forDevice('another', { when: 'overdue' });
  await database.prisma.trigger.deleteMany();
});

it('warns of a condition that no device of the scope can meet', async () => {
  await place(service, 'mute', 'mute-1');
  const warningsOf = async (when) => (await create({ when, scope: 'group', scopeName: 'mute' })).warnings.join();
  expect(await warningsOf('silent')).toMatch(/^No device of group mute has been heard yet/);
  await service.send(sleep('mute-1'));
  expect(await warningsOf('silent')).toBe('');
  expect(await warningsOf('overdue')).toMatch(/^No device of group mute reports its mode/);
  await service.send([{ deviceId: 'mute-1', at: now(), type: 'observed', mode: 'deep' }]);
  expect(await warningsOf('overdue')).toBe('');
});

describe('a payload', () => {
  const payload = { z: ['nul \0', '倉庫', 1.5], a: null };
  const leave = (id, fields) => forDevice(id, { when: 'reachable', payload, ...fields });
  const messagesOf = async ({ id }) =>
    (await deliveriesOf(service, webhookId, { triggerId: id })).map(({ message }) => message);
  const read = async ({ id }, key) => (await service.request('GET', `/v1/triggers/${id}`, { key })).body;

  it('comes back unchanged at the next window, which is said to be predicted, and only admins see it', async () => {
    await service.send(sleep('left'));
    const trigger = await leave('left');
    expect(Date.parse(trigger.expiresAt) - Date.parse(trigger.createdAt)).toBe(7 * 24 * HOUR_MS);
    await service.send([{ deviceId: 'left', at: now(), type: 'command', name: 'step' }]);
    expect(await fired(trigger)).toEqual(['left']);
    const [{ data }] = await messagesOf(trigger);
    expect(JSON.stringify(data.payload)).toBe(JSON.stringify(payload));
    expect(data).toMatchObject({ mode: 'maintenance', basis: 'predicted' });

    await expireTriggers(service.get(Database), Date.now() + 8 * 24 * HOUR_MS);
    expect([(await read(trigger)).status, (await messagesOf(trigger)).length]).toEqual(['fired', 1]);
    const { key } = await service.client.post('/v1/keys', { body: { name: 'viewer', role: 'viewer' } });
    const seen = [await read(trigger, key), (await service.request('GET', '/v1/audit', { key })).body];
    expect(JSON.stringify(seen)).not.toContain('倉庫');
  });

  it('is not spent on a device that only an unconfirmed command has woken', async () => {
    await service.send(sleep('commanded'));
    const triggers = [await leave('commanded')];
    const { body } = await service.request('POST', '/v1/devices/commanded/commands', { body: { name: 'disable' } });
    expect(body.presence).toBe('awake');
    triggers.push(await leave('commanded', { immediate: true }));
    for (const trigger of triggers) expect(await fired(trigger)).toEqual([]);
    await service.request('POST', `/v1/devices/commanded/commands/${body.command.id}/ack`, { body: {} });
    for (const trigger of triggers) expect(await fired(trigger)).toEqual(['commanded']);
  });

  it('goes at once to a device that is awake, if asked, and waits for one that is offline', async () => {
    const network = (connected) => ({ deviceId: 'offline', at: now(), type: 'network', connected });
    await service.send([screen('lit', true), screen('offline', true), network(false)]);
    const triggers = [
      await leave('lit', { immediate: true }),
      await leave('lit'),
      await leave('offline', { immediate: true }),
    ];
    expect([await fired(triggers[0]), await fired(triggers[1]), await fired(triggers[2])]).toEqual([['lit'], [], []]);
    await service.send([network(true)]);
    expect(await fired(triggers[2])).toEqual(['offline']);
  });

  it('is handed back when its time is up or its device is deleted', async () => {
    const triggers = [
      await leave('away', { expiresAt: Date.now() + 1000 }),
      await leave('scrapped', { expiresAt: null }),
    ];
    await service.request('DELETE', '/v1/devices/scrapped');
    await eventually(async () => {
      const messages = (await Promise.all(triggers.map(messagesOf))).flat();
      expect(messages.map((message) => triggerExpired.parse(message).data)).toMatchObject([
        { deviceId: 'away', cause: 'time', payload },
        { deviceId: 'scrapped', cause: 'device-deleted', payload },
      ]);
    });
    await service.send([...sleep('away'), ...wake('away')]);
    expect(await fired(triggers[0])).toHaveLength(1);
    const { items } = await service.client.get('/v1/triggers', { query: { status: 'expired', deviceId: 'away' } });
    expect(items).toMatchObject([{ id: triggers[0].id, fired: 0 }]);
  });

  it('can be left for many devices in one call, all or none, and each gets its own', async () => {
    const ids = Array.from({ length: 600 }, (_, index) => `many-${index}`);
    await service.send(ids.flatMap(sleep));
    const { id } = await service.client.post('/v1/webhooks', { body: { url: receiver.url('/many'), types: [] } });
    const leaveFor = (devices) => {
      const fields = { name: 'push', when: 'reachable', scope: 'device', webhookId: id };
      const triggers = devices.map((scopeName) => ({ ...fields, scopeName, payload: scopeName }));
      return service.client.post('/v1/trigger-batches', { body: { triggers } });
    };
    await expect(leaveFor([...ids, 'mistyped'])).rejects.toMatchObject({ status: 404 });
    const created = await leaveFor(ids);
    await service.send(ids.flatMap(wake));
    await eventually(() => expect(receiver.callsTo('/many')).toHaveLength(ids.length));
    const got = receiver.callsTo('/many').map(({ message: { data } }) => [data.triggerId, data.deviceId, data.payload]);
    expect(got.sort(([one], [other]) => one - other)).toEqual(
      ids.map((device, index) => [created.ids[index], device, device]),
    );
    await service.request('DELETE', `/v1/webhooks/${id}`);
  }, 60_000);
});

it.each([
  [{ when: 'idle' }, 400, /forMs/],
  [{ when: 'overdue', forMs: 1 }, 400, /forMs/],
  [{ when: 'overdue', maxDevicesPerHour: 0 }, 400, /maxDevicesPerHour/],
  [{ when: 'reachable', payload: 'é'.repeat(2048) }, 400, /payload: must be at most 4096 bytes/],
  [{ when: 'reachable', expiresAt: '2999-01-01T00:00Z' }, 400, /expiresAt: is only for/],
  [{ when: 'reachable', scope: 'device', scopeName: 'spell', expiresAt: 1 }, 400, /expiresAt: must be in the future/],
  [{ when: 'silent', immediate: true }, 400, /immediate/],
  [{ when: 'overdue', webhookId: 999 }, 404, /no webhook/],
])('refuses case %#', async (fields, status, message) => {
  await expect(create(fields)).rejects.toMatchObject({ status, message: expect.stringMatching(message) });
});

import { delivery, webhook } from '#contract';
import { SERVICE_ACTOR } from '#store/audit';
import { Database } from '#store/database';
import { appendToFeed, catchUp, lockCursor } from '#store/feed';
import { claimDeliveries, dispatcher, editNotifications, giveUpOverdue } from '#store/notifications';
import { Webhook } from 'standardwebhooks';
import { runCli } from '../support/cli.js';
import { eventually, startService } from '../support/service.js';
import { startReceiver } from './receiver.js';
import { deliveriesOf, dispatched, HOUR_MS, place, screen, sleep, wake } from './support.js';

const SETTINGS = { DOZEFLEET_WEBHOOK_ALLOW: '127.0.0.1', DOZEFLEET_WEBHOOK_RETRIES: '100ms,200ms' };

let service;
let receiver;

beforeAll(async () => {
  receiver = await startReceiver();
  service = await startService(SETTINGS);
}, 60_000);
afterAll(async () => {
  await receiver.stop();
  await service.stop();
});

/** A webhook for the group `name`, which holds the device `name`, and is called at the path `/name`. */
async function subscribe(name, fields = {}) {
  await place(service, name, name);
  const body = { url: receiver.url(`/${name}`), scope: 'group', scopeName: name, ...fields };
  return service.client.post('/v1/webhooks', { body });
}

const calls = (name, count) =>
  eventually(() => {
    expect(receiver.callsTo(`/${name}`)).toHaveLength(count);
    return receiver.callsTo(`/${name}`);
  });
const settled = (id, ...statuses) =>
  eventually(async () => {
    const deliveries = await deliveriesOf(service, id);
    expect(deliveries.map(({ status }) => status)).toEqual(statuses);
    return deliveries;
  });
/** Holds the feed back during `work`, so that a slow machine cannot send one notice before the next event is in. */
const undispatched = (work) => editNotifications(service.get(Database), SERVICE_ACTOR, work);
const answer = (name, status) => receiver.answers.set(`/${name}`, (response) => response.writeHead(status).end());
const call = async (method, id, path = '', body) =>
  (await service.request(method, `/v1/webhooks/${id}${path}`, { body })).body;
const verify = (secret, { body, headers }) => new Webhook(secret).verify(body, headers);

it("signs its calls for the specification's own library, and tells only of what follows its creation", async () => {
  await service.send([screen('signed', true)]);
  const { id, secret } = await subscribe('signed');
  await service.send([...sleep('elsewhere'), ...sleep('signed')]);

  const [logged] = await settled(id, 'delivered');
  const [received] = await calls('signed', 1);
  expect(verify(secret, received)).toEqual(logged.message);
  expect(logged.message.data).toEqual({
    deviceId: 'signed',
    group: 'signed',
    presence: 'dozing',
    previous: 'awake',
    basis: 'predicted',
    doubts: [],
  });
  expect(received.headers).toMatchObject({ 'webhook-id': logged.id, 'content-type': 'application/json' });
  expect(() => verify(secret, { ...received, body: received.body.replace('dozing', 'off') })).toThrow();
  expect(delivery.parse(logged)).toEqual(logged);
  const shown = await call('GET', id);
  expect(webhook.parse(shown)).toEqual(shown);
});

it('retries with the same id, gives up, and redelivers on request', async () => {
  const { id } = await subscribe('flaky');
  answer('flaky', 500);
  await service.send([screen('flaky', true)]);
  const [failed] = await settled(id, 'failed');
  expect(failed.attempts.map(({ status }) => status)).toEqual([500, 500, 500]);
  expect(await call('GET', id)).toMatchObject({ pending: 0, failed: 1 });

  answer('flaky', 200);
  expect(await call('POST', id, '/redeliver')).toEqual({ deliveries: 1 });
  await settled(id, 'delivered');
  expect(await call('POST', id, '/redeliver')).toEqual({ deliveries: 0 });
  await call('POST', id, `/deliveries/${failed.id}/redeliver`);
  const received = await calls('flaky', 5);
  expect(new Set(received.map(({ headers, body }) => headers['webhook-id'] + body)).size).toBe(1);
});

it('signs with both secrets during a rotation, and keeps both out of the audit log', async () => {
  const { id, secret: first } = await subscribe('rotated', { url: receiver.url('/rotated?token=hush') });
  const { secret: second } = await call('POST', id, '/rotate-secret');
  await call('POST', id, '/test');
  const [during] = await calls('rotated?token=hush', 1);
  const { secret: third } = await call('POST', id, '/rotate-secret', { overlapMs: 0 });
  await call('POST', id, '/test');
  const [, after] = await calls('rotated?token=hush', 2);

  for (const secret of [first, second]) {
    expect(verify(secret, during).type).toBe('webhook.test');
    expect(() => verify(secret, after)).toThrow();
  }
  expect(verify(third, after).data).toEqual({ webhookId: id });

  await call('DELETE', id);
  const { items } = await service.client.get('/v1/audit', { query: { target: `webhooks/${id}` } });
  expect(
    items
      .map(({ action }) => action.split('.')[1])
      .reverse()
      .join(),
  ).toBe('create,rotate,test,rotate,test,delete');
  expect(JSON.stringify(items)).not.toMatch(/whsec_|hush/);
});

it('serves other receivers while one hangs', async () => {
  const hanging = await subscribe('hangs');
  const held = [];
  receiver.answers.set('/hangs', (response) => held.push(response));
  const healthy = await subscribe('healthy');
  const ids = Array.from({ length: 40 }, (_, index) => `hangs-${index}`);
  await place(service, 'hangs', ...ids);
  await service.send(ids.map((id) => screen(id, true)));
  await eventually(() => expect(held.length).toBeGreaterThan(0));

  await service.send([screen('healthy', true)]);
  await settled(healthy.id, 'delivered');
  expect((await deliveriesOf(service, hanging.id)).flatMap(({ attempts }) => attempts)).toEqual([]);

  answer('hangs', 204);
  for (const response of held) response.end();
  await settled(hanging.id, ...ids.map(() => 'delivered'));
});

it('disables a webhook that answers 410, and tells it nothing of the time between', async () => {
  const { id } = await subscribe('gone');
  answer('gone', 410);
  await service.send([screen('gone', true)]);
  await eventually(async () => expect((await call('GET', id)).disabledReason).toMatch(/410/));
  expect((await call('POST', id, '/test')).status).toBe(409);
  await service.send(sleep('gone'));

  answer('gone', 204);
  expect(await call('PATCH', id, '', { enabled: true })).toMatchObject({ enabled: true, disabledReason: null });
  await service.send(wake('gone'));
  const deliveries = await settled(id, 'delivered', 'delivered');
  expect(deliveries.map(({ message }) => message.data.previous)).toEqual(['stale', 'dozing']);
});

it('sends one revision for a history that arrives in many requests', async () => {
  const { id } = await subscribe('imported', { types: ['device.transition', 'device.presence', 'timeline.revised'] });
  const startMs = Date.now() - 1000 * HOUR_MS;
  await undispatched(async () => {
    for (let day = 0; day < 4; day++)
      await service.send([screen('imported', day % 2 === 1, startMs + day * 24 * HOUR_MS)]);
  });
  await dispatched(service);
  await service.send([screen('imported', false, startMs + 100 * HOUR_MS)]);
  await dispatched(service);

  const [{ message }] = await settled(id, 'delivered');
  expect(message).toMatchObject({ type: 'timeline.revised', data: { from: new Date(startMs).toISOString() } });
});

it('sends one change of presence for a replay of yesterday, event by event', async () => {
  const { id } = await subscribe('replayed');
  const startMs = Date.now() - 20 * HOUR_MS;
  await undispatched(async () => {
    for (let hour = 0; hour < 5; hour++)
      await service.send([screen('replayed', hour % 2 === 0, startMs + hour * HOUR_MS)]);
  });
  const [{ message }] = await settled(id, 'delivered');
  expect(message.data).toMatchObject({ previous: 'stale', presence: 'awake' });
});

it("deletes a device's deliveries with it", async () => {
  const { id } = await subscribe('deleted');
  await service.send([screen('deleted', true)]);
  await settled(id, 'delivered');
  await service.request('DELETE', '/v1/devices/deleted');
  await settled(id);
});

it('keeps what is due while no controller runs, and what a dead one had claimed', async () => {
  const api = await startService(SETTINGS, ['api']);
  const database = api.get(Database);
  const { id } = await api.client.post('/v1/webhooks', {
    body: { url: receiver.url('/kept'), types: ['whitelist.changed'] },
  });
  const test = () => api.client.post('/v1/webhooks/{webhookId}/test', { path: { webhookId: id } });
  await test();
  expect(await giveUpOverdue(database, 0)).toBe(true);
  await test();
  expect(await claimDeliveries(database, id, 10, 500)).toHaveLength(1);
  for (const name of ['a', 'b', 'c']) await api.request('PUT', `/v1/whitelist/com.example.${name}`);

  const environment = { ...SETTINGS, DATABASE_URL: api.databaseUrl };
  const controllers = await Promise.all([1, 2].map(() => startService(environment, ['controller'])));
  try {
    await eventually(async () => {
      const statuses = (await deliveriesOf(api, id)).map(({ status }) => status);
      expect(statuses).toEqual(['failed', 'delivered', 'delivered', 'delivered', 'delivered']);
    });
    expect(receiver.callsTo('/kept')).toHaveLength(4);
  } finally {
    await Promise.all(controllers.map((controller) => controller.stop()));
    await api.stop();
  }
}, 60_000);

it('does not rest while changes wait, when a read stops at its size', async () => {
  const api = await startService(SETTINGS, ['api']);
  const database = api.get(Database);
  try {
    const entries = Array(20_000).fill({ kind: 'device', change: 'placed', deviceId: 'large', key: 0 });
    for (let count = 0; count < 2; count++) await appendToFeed(database, entries);
    await catchUp(database, dispatcher);
    expect(await lockCursor(database, dispatcher.cursor)).toBe(2);
  } finally {
    await api.stop();
  }
});

it.each([
  [{ url: 'ftp://127.0.0.1/x' }, 400, /http or https/],
  [{ url: 'no address' }, 400, /http or https/],
  [{ url: 'http://name:word@127.0.0.1/' }, 400, /user name or password/],
  [{ url: 'http:///name:word@127.0.0.1/' }, 400, /user name or password/],
  [{ types: ['naps'] }, 400, /types/],
  [{ scope: 'group' }, 400, /scopeName/],
  [{ scope: 'group', scopeName: 'mistyped' }, 404, /no group "mistyped"/],
])('refuses %j', async (fields, status, detail) => {
  const { body } = await service.request('POST', '/v1/webhooks', {
    body: { url: receiver.url('/refused'), ...fields },
  });
  expect(body).toMatchObject({ status, detail: expect.stringMatching(detail) });
});

it('refuses loopback unless the operator allows it', async () => {
  const strict = await startService({ DATABASE_URL: service.databaseUrl }, ['api']);
  const { body } = await strict.request('POST', '/v1/webhooks', { body: { url: receiver.url('/refused') } });
  await strict.stop();
  expect(body).toMatchObject({ status: 400, detail: expect.stringContaining('DOZEFLEET_WEBHOOK_ALLOW') });
});

it('is managed from the command line', async () => {
  const cli = (...words) => runCli(words, { env: { DOZEFLEET_URL: service.url, DOZEFLEET_KEY: service.key } });
  const created = await cli('webhooks', 'create', receiver.url('/cli'), '--types', 'none');
  const [, id] = /webhook (\d+)/.exec(created.stderr);
  const [tested, triggered] = await Promise.all([
    cli('webhooks', 'test', id),
    cli('triggers', 'create', 'reboot', '--webhook', id, '--idle', '30m', '--max-per-hour', '20'),
  ]);
  expect(tested.stdout).toMatch(/answered 204/);
  expect(triggered.code).toBe(0);
  expect(verify(created.stdout.trim(), receiver.callsTo('/cli')[0]).type).toBe('webhook.test');

  const [deliveries, triggers] = await Promise.all([cli('webhooks', 'deliveries', id), cli('triggers', 'list')]);
  expect(deliveries.stdout).toMatch(/webhook\.test +- +delivered +1 +- +204/);
  expect(triggers.stdout).toMatch(/reboot +in deep idle for 30m +fleet +\d+ +20 an hour +enabled/);
}, 60_000);

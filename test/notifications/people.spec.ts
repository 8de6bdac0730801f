import { Database } from '#store/database';
import { enqueueDeliveries } from '#store/notifications';
import { shorthands } from '../support/admin.js';
import { eventually, startService } from '../support/service.js';
import { startMailServer } from './mail-server.js';
import { startReceiver } from './receiver.js';
import { deliveriesOf, now, place, screen } from './support.js';

let service, receiver, mailServer, environment;
let controllers = [];
const { ok, get } = shorthands(() => service);

const stopControllers = () => Promise.all(controllers.splice(0).map((controller) => controller.stop()));

/** Two of them, since each message must go out once however many there are. */
async function restartControllers() {
  await stopControllers();
  const start = () => startService({ ...environment, DATABASE_URL: service.databaseUrl }, ['controller']);
  controllers = [await start(), await start()];
}

beforeAll(async () => {
  [receiver, mailServer] = [await startReceiver(), await startMailServer({ authOptional: true, hideSTARTTLS: true })];
  environment = {
    DOZEFLEET_WEBHOOK_ALLOW: '127.0.0.1',
    DOZEFLEET_WEBHOOK_RETRIES: '100ms',
    DOZEFLEET_ENCRYPTION_KEY: 'k'.repeat(32),
    DOZEFLEET_SMTP_URL: `smtp://127.0.0.1:${mailServer.port}`,
    DOZEFLEET_HEARTBEAT: '2s',
  };
  service = await startService(environment, ['ingest', 'api']);
  await restartControllers();
}, 60_000);
afterAll(async () => {
  await stopControllers();
  await Promise.all([service.stop(), receiver.stop(), mailServer.stop()]);
});

const chat = (format, path, fields) => ok('POST', '/webhooks', { url: receiver.url(path), format, ...fields });

it('gives people one message for a lost site and one for its return, across restarts, and a program one for each device', async () => {
  const ids = Array.from({ length: 60 }, (_, index) => `oslo-${index}`);
  await place(service, 'oslo');
  await ok('POST', '/groups/oslo/devices', { ids });
  const webhooks = [
    await chat('slack', '/slack'),
    await chat('teams', '/teams', { types: ['device.contact'] }),
    await ok('POST', '/webhooks', { url: 'mailto:ops@example.com, night@example.com' }),
    await chat('standard', '/program', { types: [] }),
  ];
  for (const { id: webhookId } of webhooks.filter(({ types }) => types.length === 0)) {
    await ok('POST', '/triggers', { name: 'lost', when: 'silent', scope: 'group', scopeName: 'oslo', webhookId });
  }
  for (const half of [ids.slice(0, 30), ids.slice(30)]) await service.send(half.map((id) => screen(id, true)));
  await eventually(async () => expect(await service.get(Database).query('SELECT FROM lost_devices')).toHaveLength(180));
  await restartControllers();

  const sentence = /None of the 60 devices in group oslo has been heard since .* UTC, and all have fallen silent\./;
  await eventually(() => {
    expect(['/slack', '/teams', '/program'].map((path) => receiver.callsTo(path).length)).toEqual([1, 1, 60]);
    expect(mailServer.mails).toHaveLength(1);
  });
  for (const text of [
    receiver.callsTo('/slack')[0].body,
    receiver.callsTo('/teams')[0].body,
    mailServer.mails[0].text,
  ]) {
    expect(text).toMatch(sentence);
    expect(text).toContain(`${service.url}/?group=oslo`);
  }
  expect(mailServer.mails[0].recipients).toEqual(['ops@example.com', 'night@example.com']);
  expect(receiver.callsTo('/program')[0].message.data).toMatchObject({ when: 'silent', contact: 'silent' });

  await restartControllers();
  await service.send(ids.map((deviceId) => ({ deviceId, at: now(), type: 'profile', heartbeatMs: 3_600_000 })));
  await eventually(() => expect(receiver.callsTo('/slack')).toHaveLength(2));
  expect(receiver.callsTo('/slack')[1].message.text).toMatch(/^60 devices in group oslo are back: .* and 55 more\.\n/);
  expect(await deliveriesOf(service, webhooks[0].id)).toHaveLength(2);
  for (const { id } of webhooks) await ok('DELETE', `/webhooks/${id}`);
}, 60_000);

it('puts all that is due into one message, and leaves a chat alone for as long as it asks', async () => {
  const times = [];
  receiver.answers.set('/busy', (response) => {
    response.writeHead(times.push(Date.now()) === 1 ? 429 : 200, { 'retry-after': times.length === 1 ? 2 : 0 }).end();
  });
  await place(service, 'new');
  const { id } = await chat('slack', '/busy', { types: ['device.changed'], scope: 'group', scopeName: 'new' });
  await ok('POST', '/groups/new/devices', { ids: ['a', 'b', 'c'] });
  await eventually(async () => expect([times.length, (await get(`/webhooks/${id}`)).pending]).toEqual([2, 0]));
  expect(times[1] - times[0]).toBeGreaterThanOrEqual(2000);
  expect(receiver.callsTo('/busy')[1].message.text).toContain('3 devices were added: a, b and c.');
});

it('does not let the return of a site overtake its loss, which waits for a retry', async () => {
  const { id: webhookId } = await chat('slack', '/order');
  const timestamp = new Date().toISOString();
  const facts = { site: null, count: 1, silent: 1, deviceIds: ['van'], lastHeardAt: timestamp, stillLost: 0 };
  const alert = (change, delayMs) => {
    const message = { type: 'site.outage', timestamp, data: { ...facts, change, wholeSite: null } };
    return { webhookId, deviceId: null, message, delayMs };
  };
  await enqueueDeliveries(service.get(Database), [alert('lost', 3_600_000), alert('back', 0)]);
  await eventually(() => expect(receiver.callsTo('/order')).toHaveLength(1));
  expect(receiver.callsTo('/order')[0].message.text).toMatch(/^van has fallen silent\..*van is back\./s);
});

it.each([
  [403, 'action_prohibited', 1],
  [500, 'rollup_error', 2],
])("after Slack's %i %s, gives up with %i tries made", async (status, code, tries) => {
  receiver.answers.set(`/${code}`, (response) => response.writeHead(status).end(code));
  const { id: webhookId } = await chat('slack', `/${code}`);
  const data = { deviceId: 'van', group: null, contact: 'silent' };
  const message = { type: 'device.contact', timestamp: new Date().toISOString(), data };
  await enqueueDeliveries(service.get(Database), [{ webhookId, deviceId: null, message }]);
  await eventually(async () => expect((await get(`/webhooks/${webhookId}`)).failed).toBe(1));
  expect(receiver.callsTo(`/${code}`)).toHaveLength(tries);
});

it("keeps a chat's URL a secret, and gives the chat's own word for a refusal", async () => {
  receiver.answers.set('/T0/hush', (response) => response.writeHead(410).end('channel_is_archived'));
  const { id, url, secret } = await chat('slack', '/T0/hush');
  expect([url, secret]).toEqual([receiver.url('/…'), '']);
  await ok('PATCH', `/webhooks/${id}`, { url, description: 'As it was shown' });
  await ok('POST', `/webhooks/${id}/test`);
  await eventually(async () => expect((await get(`/webhooks/${id}`)).enabled).toBe(false));
  const deliveries = await deliveriesOf(service, id);
  expect(deliveries[0].attempts).toMatchObject([{ error: 'The receiver answered 410 (channel_is_archived).' }]);

  const stored = await service.get(Database).query('SELECT url, secret FROM webhooks');
  expect(JSON.stringify([stored, deliveries, await get('/webhooks'), await get('/audit')])).not.toContain('hush');
  expect((await service.request('PATCH', `/v1/webhooks/${id}`, { body: { format: 'standard' } })).status).toBe(400);
  expect((await service.request('POST', `/v1/webhooks/${id}/rotate-secret`)).status).toBe(409);
});

it.each([
  [{ url: 'mailto:' }, /1 to 20 addresses/],
  [{ url: 'mailto:ops@example.com?bcc=other@example.com' }, /1 to 20 addresses/],
  [{ url: 'mailto:ops@example.com%0D%0ABcc:other@example.com' }, /1 to 20 addresses/],
  [{ url: 'mailto:ops@example.com', format: 'slack' }, /needs an http or https URL/],
  [{ url: 'https://example.com/', format: 'discord' }, /format/],
])('refuses %j', async (body, message) => {
  await expect(service.client.post('/v1/webhooks', { body })).rejects.toMatchObject({
    status: 400,
    message: expect.stringMatching(message),
  });
});

describe('the fleet file', () => {
  const apply = (body, query = '') => service.request('PUT', `/v1/configuration${query}`, { body });
  const brief = ({ body }) => body.changes.map(({ action, kind, name }) => `${action} ${kind} ${name ?? ''}`.trim());
  const lost = { name: 'lost', when: 'overdue', group: 'filed' };
  const reboot = { name: 'reboot', when: 'idle', for: '30m', cooldown: '7d', payload: { do: 'reboot' } };
  const file = (ops) => ({ groups: { filed: {} }, webhooks: { ops: { format: 'teams', ...ops } } });

  it('sets up webhooks and triggers, and exports them without a secret', async () => {
    const document = file({ url: receiver.url('/hush'), triggers: [lost, reboot] });
    const planned = await apply(document, '?dryRun');
    expect(brief(planned)).toEqual(['add group', 'add webhook ops', 'add trigger lost', 'add trigger reboot']);
    expect(planned.body.warnings).toMatchObject([
      { message: expect.stringMatching(/^No device of group filed reports/) },
    ]);
    expect(brief(await apply(document))).toEqual(brief(planned));
    expect(brief(await apply(document))).toEqual([]);

    const exported = await get('/configuration');
    expect(exported.webhooks).toEqual(file({ triggers: [lost, reboot] }).webhooks);
    expect(JSON.stringify([exported, planned.body])).not.toContain('hush');
    expect(brief(await apply(exported, '?prune'))).toEqual([]);
    const { key } = await ok('POST', '/keys', { name: 'viewer', role: 'viewer' });
    const { body: seen } = await service.request('GET', '/v1/configuration', { key });
    expect(seen).not.toHaveProperty('webhooks');
    expect(brief(await apply(seen, '?prune'))).toEqual([]);
  });

  it('changes, replaces and prunes them, and is refused whole for a fault or a stale ETag', async () => {
    const { etag } = (await apply({}, '?dryRun')).body;
    expect(brief(await apply(file({ triggers: [{ ...reboot, cooldown: '1d' }] })))).toEqual(['change trigger reboot']);
    expect(
      (await service.request('PUT', '/v1/configuration', { body: {}, headers: { 'if-match': etag } })).status,
    ).toBe(412);
    const replaced = await apply(file({ triggers: [{ ...reboot, for: '1h' }] }));
    expect([brief(replaced), replaced.body.keptCount > 0]).toEqual([
      ['remove trigger reboot', 'add trigger reboot'],
      true,
    ]);

    const refused = await apply({ webhooks: { other: { triggers: [] }, ops: { format: 'teams', group: 'typo' } } });
    expect(refused.body.errors.map(({ path }) => path.join('.'))).toEqual(['webhooks.other', 'webhooks.ops.group']);

    const before = (await get('/webhooks')).items;
    await apply({ webhooks: {} }, '?prune');
    expect((await get('/webhooks')).items).toEqual(before.filter(({ name }) => name === null));
    expect((await get('/triggers')).items).toEqual([]);
  });
});

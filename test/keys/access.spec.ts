import * as contract from '#contract';
import { Database } from '#store/database';
import { removeDevices } from '#store/groups';
import { editRules } from '#store/scopes';
import { eventually, startService, timeless } from '../support/service.js';
import { shorthands } from '../support/admin.js';

let service;
const { call, ok, get, tell } = shorthands(() => service);
const createKey = (role, deviceId?) => ok('POST', '/keys', { name: `a ${role}`, role, deviceId });

beforeAll(async () => (service = await startService()));
afterAll(() => service.stop());

describe('every route of the OpenAPI document', () => {
  /** What each role may do besides asking whose key it is. It is written out, so that opening a route shows up here. */
  const SENDING = ['postEvents', 'importFile', 'getImportSite'];
  const OF_ANY_DEVICE = [...SENDING, 'getDevice', 'getDesired', 'putApplyReport', 'syncDevice', 'acknowledgeCommand'];
  const mayCall = {
    admin: ({ operationId }) => operationId !== 'enrol',
    viewer: ({ method, path }) =>
      method === 'get' ? !path.startsWith('/v1/keys') : /check|explain|sessions|what-if|device-search/.test(path),
    ingest: ({ operationId }) => SENDING.includes(operationId),
    bridge: ({ operationId }) => OF_ANY_DEVICE.includes(operationId),
    device: ({ operationId, method, path }) =>
      [...OF_ANY_DEVICE, 'requestExemption'].includes(operationId) ||
      (method === 'get' && path.startsWith('/v1/devices/{id}')),
    enrolment: ({ operationId }) => operationId === 'enrol',
  };
  let operations;
  const keys = {};

  beforeAll(async () => {
    const { paths } = (await service.request('GET', '/openapi.json', { key: null })).body;
    operations = Object.entries(paths).flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, { operationId }]) => ({
        method,
        path,
        operationId,
        ...contract[operationId],
      })),
    );
    await ok('PUT', '/groups/walk');
    keys.enrolment = (await ok('POST', '/groups/walk/enrolment-secret')).key;
    for (const role of ['admin', 'viewer', 'ingest', 'bridge']) keys[role] = (await createKey(role)).key;
    keys.device = (await createKey('device', 'own')).key;
  });

  /** With a body that is not JSON and names that nothing has, so that a request which is let in changes nothing. */
  async function statusOf({ method, path }, key, id = key === keys.device ? 'own' : 'nothing') {
    const response = await fetch(service.url + path.replace('{id}', id).replace(/\{\w+\}/g, 'nothing'), {
      method: method.toUpperCase(),
      headers: key ? { authorization: `Bearer ${key}` } : {},
      body: method === 'get' ? undefined : '{',
    });
    await response.body?.cancel();
    return response.status;
  }

  it('is closed without a key, but for health checks', async () => {
    expect(operations.length).toBeGreaterThan(80);
    const open = [];
    for (const operation of operations) {
      const statuses = [await statusOf(operation, null), await statusOf(operation, `${keys.admin.slice(0, -4)}AAAA`)];
      if (statuses.some((status) => status !== 401)) open.push(operation.path);
    }
    expect(open.filter((path) => !['/healthz', '/readyz'].includes(path))).toEqual([]);
  });

  async function ask({ method, path }, query) {
    const response = await fetch(`${service.url}${path.replace(/\{\w+\}/g, '1')}?${query}`, {
      method: method.toUpperCase(),
      headers: { authorization: `Bearer ${path === '/v1/enrol' ? keys.enrolment : keys.admin}` },
      body: method === 'get' ? undefined : '{',
      redirect: 'manual',
    });
    const isJson = /json/.test(response.headers.get('content-type'));
    const body = isJson ? await response.json() : await response.body?.cancel();
    return { status: response.status, header: response.headers.get('dozefleet-warning'), body };
  }

  it('names an unknown parameter in a header, and in the warnings of a JSON answer', async () => {
    const silent = [];
    for (const operation of operations) {
      const { header, body } = await ask(operation, 'colour=red');
      // The export is a file to be kept, which a warning must not become part of.
      const hasRoom = body && operation.operationId !== 'exportConfiguration';
      const told = [header, ...(hasRoom ? [JSON.stringify(body.warnings)] : [])];
      if (!told.every((text) => text?.includes("'colour' is not known"))) silent.push(operation.operationId);
    }
    expect(silent).toEqual([]);
  });

  it('refuses a repeated parameter by name, unless it gives a list', async () => {
    const wrong = [];
    for (const operation of operations) {
      const path = operation.path.replace('{package}', 'com.example.mail');
      for (const [name, schema] of Object.entries(operation.query?.shape ?? {})) {
        const { body } = await ask({ ...operation, path }, `${name}=a%3D1&${name}=b%3D2`);
        const isRefused = body?.detail === `Invalid query: ${name}: was given more than once, and takes one value`;
        if (isRefused === contract.isRepeatable(schema))
          wrong.push(`${operation.operationId} ${name}: ${body?.detail}`);
      }
    }
    expect(wrong).toEqual([]);
  });

  it.each(contract.ROLES)('lets the role %s in where it is declared, and nowhere else', async (role) => {
    const wrong = [];
    for (const operation of operations.filter(({ roles }) => roles !== 'public')) {
      const status = await statusOf(operation, keys[role]);
      const declared = operation.roles.includes(role);
      const admitted = status !== 401 && status !== 403 && status < 500;
      const intended = operation.operationId === 'getCaller' || mayCall[role](operation);
      if (declared ? !admitted || !intended : status !== 403) wrong.push(`${operation.operationId}: ${status}`);
    }
    expect(wrong).toEqual([]);
  });

  it('answers with a slash at the end of its path as without, and is no more open', async () => {
    for (const operation of operations.filter(({ method }) => method === 'get')) {
      const slashed = { ...operation, path: `${operation.path}/` };
      for (const key of [null, keys.viewer]) {
        expect([slashed.path, await statusOf(slashed, key)]).toEqual([slashed.path, await statusOf(operation, key)]);
      }
    }
  });

  it("keeps a device's key from every other device", async () => {
    const ofDevices = operations.filter(({ path }) => path.startsWith('/v1/devices/{id}'));
    for (const operation of ofDevices)
      expect([operation.path, await statusOf(operation, keys.device, 'other')]).toEqual([operation.path, 403]);
    await call(
      'POST',
      '/events?wait=true',
      { deviceId: 'other', at: Date.now(), type: 'heartbeat' },
      { key: keys.device },
    );
    expect((await call('GET', '/devices/other')).status).toBe(404);
  });
});

describe('keys', () => {
  it('are stored hashed, and never shown again', async () => {
    const { id, key } = await createKey('viewer');
    expect(await get('/me', { key })).toEqual({ id, name: 'a viewer', role: 'viewer', deviceId: null });
    const stored = await service.get(Database).query('SELECT to_json(api_keys) FROM api_keys');
    const everything = JSON.stringify([stored, await get('/keys'), await get('/audit?action=key')]);
    expect(everything).toContain(id);
    expect(everything).not.toContain(key.slice(-43));
  });

  it('die on another service once revoked, even if it misses the signal', async () => {
    const ingest = await startService({ DATABASE_URL: service.databaseUrl }, ['ingest']);
    try {
      const body = { deviceId: 'sender', at: Date.now(), type: 'heartbeat' };
      const sendWith = async ({ key }) => (await ingest.request('POST', '/v1/events', { body, key })).status;
      const [signalled, unsignalled] = [await createKey('ingest'), await createKey('device', 'sender')];
      expect([await sendWith(signalled), await sendWith(unsignalled)]).toEqual([202, 202]);

      await ok('DELETE', `/keys/${signalled.id}`);
      await eventually(async () => expect(await sendWith(signalled)).toBe(401), 10_000);
      await service.get(Database).query('UPDATE api_keys SET revoked_at = now() WHERE id = $1', [unsignalled.id]);
      await eventually(async () => expect(await sendWith(unsignalled)).toBe(401), 10_000);
    } finally {
      await ingest.stop();
    }
  });

  it('of a device die with it', async () => {
    await ok('PUT', '/devices/retired');
    const { key } = await createKey('device', 'retired');
    await get('/me', { key });
    await ok('DELETE', '/devices/retired');
    await eventually(async () => expect((await call('GET', '/me', undefined, { key })).status).toBe(401));
  });

  it('that are asked for while their device is deleted wait, and are never left without a device', async () => {
    await ok('PUT', '/devices/contested');
    const database = service.get(Database);
    const waiting = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'`;
    let creating;
    await editRules(database, { keyId: null, name: 'admin key', role: 'admin' }, async (edit) => {
      await removeDevices(edit, ['contested']);
      creating = createKey('device', 'contested');
      await eventually(async () => expect(await database.query(waiting)).not.toEqual([]));
    });
    const { key } = await creating;
    expect((await call('GET', '/devices/contested', undefined, { key })).status).toBe(200);
  });
});

describe('the audit log', () => {
  it('says who changed what, from what and to what', async () => {
    const { id, key } = await createKey('admin');
    await ok('PUT', '/groups/a_b');
    await ok('PUT', '/groups/a-b');
    await ok('PUT', '/groups/a-b/whitelist/a.other');
    for (const tier of ['user', 'none', 'none']) await ok('PUT', '/groups/a_b/whitelist/a.mail', { tier }, { key });
    const actor = { id, name: 'a admin', role: 'admin' };
    expect((await get('/audit?target=groups/a_b')).items).toMatchObject([
      {
        actor,
        action: 'whitelist.set',
        target: 'groups/a_b/whitelist/a.mail',
        before: { tier: 'user' },
        after: { tier: 'none' },
      },
      { actor, action: 'whitelist.set', before: null, after: { tier: 'user' } },
      { actor: { id: null, name: 'admin key' }, action: 'group.create' },
    ]);
  });

  it("keeps what was done to a deleted device, but neither its labels nor its words, and all of another's", async () => {
    for (const id of ['ward_1', 'ward-1']) {
      await ok('PUT', `/devices/${id}`, { labels: { owner: `private ${id}` } });
      const { command } = await ok('POST', `/devices/${id}/commands`, { name: 'step' });
      await ok('POST', `/devices/${id}/commands/${command.id}/ack`, { output: `private ${id}` });
      await ok('POST', `/devices/${id}/exemption-requests`, { package: 'a.b', reason: `private ${id}` });
    }
    await ok('DELETE', '/devices/ward_1');

    const mentions = JSON.stringify(await get('/audit')).match(/private ward.1/g);
    expect(mentions).toEqual(['private ward-1', 'private ward-1', 'private ward-1']);
    expect((await get('/audit?target=devices/ward_1')).items).toMatchObject([
      { action: 'device.delete' },
      { action: 'command.acknowledge', after: { status: 'done' } },
      { action: 'command.send', after: { name: 'step' } },
      { action: 'device.update' },
      { action: 'device.create', before: null },
    ]);
  });

  it('lets no change through that it cannot record', async () => {
    await tell('audited', { type: 'heartbeat' });
    const state = () =>
      Promise.all(
        ['/configuration', '/keys', '/devices/audited', '/devices/audited/desired'].map((path) =>
          get(path).then(timeless),
        ),
      );
    const before = await state();
    const quiet = await startService({ DATABASE_URL: service.databaseUrl, DOZEFLEET_LOG_LEVEL: 'silent' }, ['api']);
    await service.get(Database).query('ALTER TABLE audit_entries ADD CONSTRAINT broken CHECK (false) NOT VALID');
    try {
      for (const [method, path, body] of [
        ['PUT', '/groups/unrecorded'],
        ['DELETE', '/groups/walk'],
        ['PUT', '/whitelist/a.unrecorded'],
        ['PUT', '/policy', { preset: 'aggressive' }],
        ['PUT', '/configuration?prune', {}],
        ['POST', '/keys', { name: 'unrecorded', role: 'admin' }],
        ['PUT', '/devices/audited', { labels: { a: 'b' } }],
        ['POST', '/devices/audited/commands', { name: 'force-idle' }],
        ['POST', '/devices/audited/temp-whitelist', { package: 'a.b', reason: 'mms' }],
        ['POST', '/devices/audited/exemption-requests', { package: 'a.b' }],
        ['PUT', '/devices/audited/enrolment'],
        ['DELETE', '/devices/audited'],
      ]) {
        expect([path, (await quiet.request(method, `/v1${path}`, { body })).status]).toEqual([path, 500]);
      }
    } finally {
      await service.get(Database).query('ALTER TABLE audit_entries DROP CONSTRAINT broken');
      await quiet.stop();
    }
    expect(await state()).toEqual(before);
  });
});

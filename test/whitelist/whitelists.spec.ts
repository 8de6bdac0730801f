import { MAX_CONFIGURATION_CHANGES } from '#contract';
import { ACTIVITIES } from '#rules';
import { query } from '../support/database.js';
import { eventually, startService } from '../support/service.js';
import { MINUTE, shorthands } from '../support/admin.js';

let service;
const { call, ok, get, darken, tell, feed } = shorthands(() => service);
const listOf = async (scope) => (await get(`${scope}/whitelist`)).items.map((entry) => [entry.package, entry.scope]);

beforeAll(async () => (service = await startService()));
afterAll(() => service.stop());

describe('groups and labels', () => {
  it('creates a device, and changes only the fields given', async () => {
    await ok('PUT', '/groups/lobby');
    expect(await ok('PUT', '/devices/new%2F1', { group: 'lobby', labels: { site: 'oslo' } })).toMatchObject({
      id: 'new/1',
      mode: 'unknown',
    });
    expect(await ok('PUT', '/devices/new%2F1', { labels: {} })).toMatchObject({ group: 'lobby', labels: {} });
    expect(await ok('POST', '/groups/lobby/devices', { ids: ['new/1', 'new-2', 'new-2'] })).toMatchObject({
      devices: 2,
    });
    await ok('POST', '/groups/lobby/devices', { ids: ['new-2'], labels: { floor: 2 } });
    expect((await get('/devices/new-2')).labels).toEqual({ floor: '2' });
    expect((await ok('PUT', '/devices/new%2F1', { group: null })).group).toBeNull();
  });

  it('creates a group once, however many devices name it at the same time', async () => {
    await Promise.all(['one', 'two', 'three'].map((id) => ok('PUT', `/devices/${id}`, { group: 'unheard-of' })));
    expect(await get('/groups/unheard-of')).toMatchObject({ devices: 3 });
    expect((await get('/audit?target=groups/unheard-of')).items).toMatchObject([{ action: 'group.create' }]);
  });

  it.each(['groups', 'devices'])('creates %s that are given a rule, and not for a read or a removal', async (kind) => {
    await ok('PUT', `/${kind}/listed/whitelist/a.early`);
    expect(await listOf(`/${kind}/listed`)).toEqual([['a.early', kind.slice(0, -1)]]);
    await ok('PUT', `/${kind}/timed/policy`, { deepEnabled: false });
    expect(await get(`/${kind}/timed/policy`)).toMatchObject({ deepEnabled: false });

    expect(await ok('POST', `/${kind}/absent/policy/check`, {})).toMatchObject({ errors: [], devices: 0 });
    const attempts = [
      await call('PUT', `/${kind}/absent/whitelist/a.b`, { expiresAt: '2020-01-01T00:00:00Z' }),
      await call('DELETE', `/${kind}/absent/whitelist/a.b`),
      await call('DELETE', `/${kind}/absent/policy`),
      await call('GET', `/${kind}/absent/whitelist`),
      await call('GET', `/${kind}/absent`),
    ];
    expect(attempts.map(({ status }) => status)).toEqual([400, 404, 404, 404, 404]);
  });

  it('runs a device under the policy that it was given before its first event', async () => {
    await ok('PUT', '/devices/awaited/policy', { constants: { inactive_to: '7m' } });
    await tell('awaited', { type: 'screen', on: false });
    const { items } = await get('/devices/awaited/forecast');
    const { since } = await get('/devices/awaited');
    expect(Date.parse(items.find(({ deep }) => deep === 'IDLE_PENDING').at) - Date.parse(since)).toBe(7 * MINUTE);
  });

  it('lets a new key read what is desired of its device', async () => {
    const { key } = await ok('POST', '/keys', { name: 'agent', role: 'device', deviceId: 'unboxed' });
    expect(await get('/devices/unboxed/desired', { key })).toMatchObject({ whitelist: [], commands: [] });
  });

  it.each(['/groups/echo', '/devices/echo', '/groups/echo/policy', '/groups/echo/whitelist/a.b'])(
    'takes back the answer of PUT %s as its body',
    async (path) => {
      const answer = await ok('PUT', path, {});
      expect(await ok('PUT', path, answer)).toEqual(answer);
      expect((await call('PUT', path, { ...answer, lables: {} })).body.detail).toContain('lables');
    },
  );

  it("ends a deleted group's rules, and keeps its devices", async () => {
    await ok('PUT', '/groups/gone');
    await ok('PUT', '/devices/orphan', { group: 'gone' });
    await ok('PUT', '/groups/gone/whitelist/a.gone');
    await ok('DELETE', '/groups/gone');
    await ok('PUT', '/groups/gone');
    expect((await get('/devices/orphan')).group).toBeNull();
    expect(await listOf('/groups/gone')).toEqual([]);
  });

  it('takes the entries of devices that are deleted together away a thousand at a time', async () => {
    await ok('POST', '/groups/lobby/devices', { ids: ['laden-1', 'laden-2'], labels: { load: 'full' } });
    const sql = (text) => query(service.databaseUrl, text);
    await sql(`INSERT INTO whitelist_entries (scope_kind, scope_name, package, tier, valid_from)
      SELECT 'device', 'laden-' || (number % 2 + 1), 'a.p' || number, 'user', now() FROM generate_series(1, 1200) AS number`);
    await ok('POST', '/bulk/delete', { devices: { label: ['load=full'] } });
    const changes = await sql(`SELECT json_array_length(payload::json -> 2) AS entries FROM changes
      WHERE payload LIKE '%"remove"%"laden-%' ORDER BY id`);
    expect(changes).toEqual([{ entries: 1000 }, { entries: 200 }]);
  });

  it('deletes a device with all that is its own', async () => {
    await tell('doomed', { type: 'whitelist', user: ['a.own'] });
    await ok('PUT', '/devices/doomed/whitelist/a.own');
    await ok('PUT', '/devices/doomed/policy', { deepEnabled: false });
    await ok('POST', '/devices/doomed/commands', { name: 'step' });
    await ok('POST', '/devices/doomed/temp-whitelist', { package: 'a.own', reason: 'mms' });
    await ok('DELETE', '/devices/doomed');
    expect((await call('DELETE', '/devices/doomed')).status).toBe(404);

    await ok('PUT', '/devices/doomed');
    const nothing = {
      whitelist: [],
      temporary: [],
      constants: {},
      deepEnabled: null,
      lightEnabled: null,
      commands: [],
    };
    expect(await get('/devices/doomed/desired')).toEqual(nothing);
    expect((await get('/devices/doomed/reported-whitelist')).user).toBeNull();
  });
});

describe('entries', () => {
  beforeAll(async () => {
    await ok('PUT', '/groups/kiosks');
    await ok('PUT', '/devices/kiosk', { group: 'kiosks' });
  });
  afterEach(() => ok('PUT', '/configuration?prune', { groups: { kiosks: {} } }));

  it('lets the narrowest scope win, and says where each comes from', async () => {
    for (const name of ['a.fleet', 'b.group', 'c.cancelled']) await ok('PUT', `/whitelist/${name}`);
    await ok('PUT', '/groups/kiosks/whitelist/b.group', { tier: 'except-idle', reason: 'Why not' });
    await ok('PUT', '/devices/kiosk/whitelist/c.cancelled', { tier: 'none' });

    expect((await get('/devices/kiosk/whitelist')).items).toMatchObject([
      { package: 'a.fleet', tier: 'user', scope: 'fleet', scopeName: null, status: 'unreported' },
      { package: 'b.group', tier: 'except-idle', scope: 'group', scopeName: 'kiosks', reason: 'Why not' },
    ]);
    await ok('DELETE', '/devices/kiosk/whitelist/c.cancelled');
    const first = await get('/devices/kiosk/whitelist?limit=2');
    expect(await get(`/devices/kiosk/whitelist?cursor=${first.next}`)).toMatchObject({
      items: [{ package: 'c.cancelled', scope: 'fleet' }],
      next: null,
    });
  });

  it.each([
    ['PUT', '/whitelist/a.b;reboot', {}, 400, 'Android package name'],
    ['PUT', '/whitelist/a.b', { tier: 'system' }, 400, 'tier'],
    ['PUT', '/whitelist/a.b', { expiresAt: '2020-01-01T00:00:00Z' }, 400, 'has passed'],
    ['PUT', '/whitelist/a.b', { expires: 1 }, 400, 'expires'],
    ['DELETE', '/groups/nowhere/whitelist/a.b', undefined, 404, 'no group'],
    ['DELETE', '/devices/kiosk/whitelist/a.b', undefined, 404, 'tier none'],
  ])('refuses %s %s %j', async (method, path, body, status, cause) => {
    expect((await call(method, path, body)).body).toMatchObject({ status, detail: expect.stringContaining(cause) });
  });

  it('makes all of a bulk change or none', async () => {
    const good = [{ package: 'a.one' }, { package: 'a.two', scope: 'device', scopeName: 'kiosk' }];
    const bad = { package: 'a.three', scope: 'group', scopeName: 'nowhere', remove: true };
    expect((await call('POST', '/whitelist-changes', { changes: [...good, bad] })).status).toBe(404);
    expect(await listOf('/devices/kiosk')).toEqual([]);
    expect(await ok('POST', '/whitelist-changes', { changes: good })).toEqual({ changed: 2, unchanged: 0 });
    expect(await ok('POST', '/whitelist-changes', { changes: good })).toEqual({ changed: 0, unchanged: 2 });
  });

  it('takes back a change that makes a list too long', async () => {
    const changes = Array.from({ length: 1000 }, (_, index) => ({ package: `many.app${index}` }));
    await ok('POST', '/whitelist-changes', { changes });
    expect((await call('PUT', '/whitelist/one.more')).body.detail).toContain('over 1000 entries');
    expect((await get('/audit?target=whitelist/one.more')).items).toEqual([]);
  });

  it('applies the largest document, whose rows have more values than one statement takes', async () => {
    const whitelist = Array.from({ length: 999 }, (_, index) => `many.app${index}`);
    const groups = Object.fromEntries(['v', 'w', 'x', 'y', 'z'].map((name) => [name, { whitelist }]));
    expect((await ok('PUT', '/configuration', { groups })).changes).toHaveLength(MAX_CONFIGURATION_CHANGES);
    expect((await get('/groups/z/whitelist?limit=1000')).items).toHaveLength(999);
  });

  it('expires an entry, announces that, and lets the wider one show', async () => {
    await ok('PUT', '/whitelist/a.brief');
    await ok('PUT', '/devices/kiosk/whitelist/a.brief', { tier: 'none', expiresAt: Date.now() + 1500 });
    await eventually(async () => {
      const details = (await feed()).filter((entry) => entry.detail?.package === 'a.brief').map(({ detail }) => detail);
      expect(details.map(({ change }) => change)).toEqual(['set', 'set', 'expire']);
    });
    expect(await listOf('/devices/kiosk')).toEqual([['a.brief', 'fleet']]);
  });
});

describe('temporary entries', () => {
  const grant = (body) => ok('POST', '/devices/pager/temp-whitelist', { package: 'a.push', ...body });
  beforeAll(() => darken('pager', 70 * MINUTE));

  it('frees the network until the entry ends, and can be ended early', async () => {
    const entry = await grant({ durationMs: 60 * MINUTE });
    expect(entry.durationMs).toBe(5 * MINUTE);
    const decision = () => get('/devices/pager/decision?package=a.push&activity=network');
    expect(await decision()).toMatchObject({ verdict: 'allowed', standing: 'temp', until: entry.expiresAt });
    await ok('DELETE', '/devices/pager/temp-whitelist/a.push');
    expect((await decision()).verdict).toBe('blocked');
  });

  it("takes the device's own lengths, and lets a shorter grant overwrite", async () => {
    await ok('PUT', '/devices/pager/policy', { constants: { mms_temp_app_allowlist_duration_ms: '2m' } });
    const first = await grant({ reason: 'mms' });
    const second = await grant({ durationMs: 1 });
    expect([first.durationMs, second.reason]).toEqual([2 * MINUTE, 'mms']);
    expect(second.id).not.toBe(first.id);
    await eventually(async () => {
      const last = (await feed()).findLast((entry) => entry.detail?.package === 'a.push');
      expect(last.detail).toMatchObject({ change: 'expire', before: { tier: 'temp', expiresAt: second.expiresAt } });
    });
    expect((await get('/devices/pager/temp-whitelist')).items).toEqual([]);
  });
});

describe('wanted and reported', () => {
  const statuses = async () => (await get('/devices/phone/whitelist')).items.map(({ status }) => status);

  it('shows an entry as applied only once the device lists it', async () => {
    await darken('phone', 70 * MINUTE);
    await ok('PUT', '/devices/phone/whitelist/a.mail');
    const decision = () => get('/devices/phone/decision?package=a.mail&activity=job');
    expect(await decision()).toMatchObject({ verdict: 'allowed', basis: 'wanted' });

    await tell('phone', { type: 'whitelist', system: ['a.mail'], user: ['z.game'] });
    await ok('PUT', '/devices/phone/apply-report', {
      items: [{ kind: 'whitelist', key: 'a.mail', status: 'applied' }],
    });
    expect(await statuses()).toEqual(['pending']);
    expect(await decision()).toMatchObject({ verdict: 'deferred', standing: 'system', basis: 'reported' });
    expect((await get('/devices/phone/whitelist/a.mail')).ignoringBatteryOptimizations).toBe(true);

    const items = [{ kind: 'whitelist', key: 'a.mail', status: 'refused', detail: 'No\u0000pe' }];
    await ok('PUT', '/devices/phone/apply-report', { items });
    expect((await get('/out-of-step?deviceId=phone')).items[0].differences).toEqual([
      { kind: 'whitelist', key: 'a.mail', wanted: 'user', reported: 'system', status: 'refused', detail: 'No\uFFFDpe' },
      { kind: 'whitelist', key: 'z.game', wanted: 'none', reported: 'user', status: 'extra', detail: null },
    ]);

    await tell('phone', { type: 'whitelist', user: ['a.mail'] });
    expect(await statuses()).toEqual(['applied']);
    expect((await get('/out-of-step?deviceId=phone')).items).toEqual([]);
  });

  it('goes by the times of reports, not by their arrival', async () => {
    const at = Date.now() - MINUTE;
    await tell('late', { at: at + 2, type: 'packageRemoved', package: 'a.gone' });
    await tell('late', { at: at + 1, type: 'whitelist', user: ['a.gone', 'a.kept'] });
    await tell('late', { at, type: 'whitelist', user: ['a.old'], system: ['a.gone'] });
    expect(await get('/devices/late/reported-whitelist')).toMatchObject({ user: ['a.kept'], system: ['a.gone'] });
  });

  it('pages through the devices that are out of step', async () => {
    const ids = ['drift-1', 'drift-2', 'drift-3'];
    await service.send(ids.map((deviceId) => ({ deviceId, at: Date.now(), type: 'whitelist', user: ['z.drift'] })));
    const found = [];
    const query = { package: 'z.drift', limit: 2 };
    for await (const { deviceId } of service.client.items('/v1/out-of-step', { query })) found.push(deviceId);
    expect(found.sort()).toEqual(ids);
  });
});

describe('decisions', () => {
  beforeAll(() => darken('sleeper', 70 * MINUTE));

  it('answers for every activity, until the next window', async () => {
    const { nextWindow } = await get('/devices/sleeper');
    const { items } = await get('/devices/sleeper/decision?package=a.game');
    expect(items.map(({ activity }) => activity)).toEqual(ACTIVITIES);
    expect(items[0]).toMatchObject({ verdict: 'blocked', mode: 'deep', standing: 'not_listed', until: nextWindow.at });
  });

  it('adds the rules of the foreground and of App Standby', async () => {
    const ask = (more) => get(`/devices/sleeper/decision?package=a.game&activity=network&${more}`);
    expect(await ask('foreground=true')).toMatchObject({ verdict: 'allowed', standing: 'foreground_service' });
    expect(await ask('bucket=rare')).toMatchObject({ verdict: 'blocked', until: null });
    expect(await ask('bucket=40')).toEqual(await ask('bucket=rare'));
  });

  it.each([26, 34])('applies the Battery Saver that a device of API %d has reported', async (api) => {
    const [id, at] = [`saving-${api}`, Date.now() - MINUTE];
    const network = () => get(`/devices/${id}/decision?package=a.game&activity=network`);
    await tell(id, { at, type: 'profile', api });
    await tell(id, { at: at + 1, type: 'batterySaver', on: true });
    expect(await network()).toMatchObject({ verdict: 'blocked', because: expect.stringContaining('Battery Saver') });
    await tell(id, { at: at + 2, type: 'batterySaver', on: false });
    expect((await network()).verdict).toBe('allowed');
  });

  it('does not guess for a device that is off', async () => {
    await tell('sleeper', { type: 'shutdown' });
    const decision = await get('/devices/sleeper/decision?package=a.game&activity=alarm_clock');
    expect(decision).toMatchObject({ verdict: 'unknown', mode: 'off', until: null });
  });
});

describe('exemption requests', () => {
  const ask = (id, name, options?) => ok('POST', `/devices/${id}/exemption-requests`, { package: name }, options);
  beforeAll(async () => {
    await ok('PUT', '/groups/vans');
    await ok('POST', '/groups/vans/devices', { ids: ['van-1', 'van-2'] });
    await ok('PUT', '/devices/bike');
  });

  it('approves for a group, with the like requests of that group alone', async () => {
    const { key } = await ok('POST', '/keys', { name: 'van', role: 'device', deviceId: 'van-1' });
    const request = await ask('van-1', 'a.maps', { key });
    expect(await ask('van-1', 'a.maps', { key })).toEqual(request);
    await ask('van-2', 'a.maps');
    await ask('bike', 'a.maps');

    await ok('POST', `/exemption-requests/${request.id}/approve`, { scope: 'group' });
    const { items } = await get('/exemption-requests?package=a.maps');
    expect(items.map(({ status }) => status)).toEqual(['pending', 'approved', 'approved']);
    expect((await get('/exemption-requests?group=vans')).items).toHaveLength(2);
    expect((await get('/devices/van-1/whitelist/a.maps', { key })).ignoringBatteryOptimizations).toBe(true);
    expect((await call('POST', `/exemption-requests/${request.id}/refuse`)).status).toBe(409);
  });

  it('refuses with a note, and exempts nothing', async () => {
    const { id } = await ask('bike', 'a.ads');
    expect((await call('POST', `/exemption-requests/${id}/approve`, { scope: 'group' })).status).toBe(400);
    await ok('POST', `/exemption-requests/${id}/refuse`, { note: 'No.' });
    expect((await get('/devices/bike/exemption-requests?status=refused')).items).toMatchObject([{ id, note: 'No.' }]);
    expect(await listOf('/devices/bike')).toEqual([]);
  });
});

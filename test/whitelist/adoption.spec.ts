import { Database } from '#store/database';
import { readMigrations } from '#store/migrations';
import { shorthands } from '../support/admin.js';
import { runCli } from '../support/cli.js';
import { startService } from '../support/service.js';

let service;
const { call, ok, get, feed } = shorthands(() => service);
const dozefleet = (args) =>
  runCli(args.split(' '), { env: { DOZEFLEET_URL: service.url, DOZEFLEET_KEY: service.key } });

let clock = Date.now() - 60_000;
const tell = (deviceId, event) => service.send({ deviceId, at: ++clock, ...event });
const report = (id, ...items) => ok('PUT', `/devices/${id}/apply-report`, { items });
const join = (group, ids) => ok('POST', `/groups/${group}/devices`, { ids });
const counts = (given) => ({ applied: 0, pending: 0, waiting: 0, refused: 0, unreported: 0, ...given });
const statusesIn = async (scope, query = '') =>
  Object.fromEntries((await get(`${scope}/adoption/devices?${query}`)).items.map((row) => [row.deviceId, row.status]));

beforeAll(async () => (service = await startService()));
afterAll(() => service.stop());

describe('of an entry', () => {
  const STATUSES = {
    has: 'applied',
    added: 'applied',
    'has-despite-report': 'applied',
    lacks: 'pending',
    'only-says-so': 'pending',
    uninstalled: 'pending',
    waits: 'waiting',
    refuses: 'refused',
    mute: 'unreported',
    'other-list': 'unreported',
  };

  beforeAll(async () => {
    await join('mail', [...Object.keys(STATUSES), 'cancelled']);
    await ok('PUT', '/groups/mail/whitelist/a.mail');
    await ok('PUT', '/groups/mail/whitelist/a.store', { tier: 'except-idle' });
    await ok('PUT', '/groups/mail/whitelist/a.vendor', { tier: 'removed-from-system' });
    await ok('PUT', '/devices/cancelled/whitelist/a.mail', { tier: 'none' });
    await ok('PUT', '/devices/has/whitelist/a.mail', { reason: 'The same tier again' });
    for (const id of ['has', 'has-despite-report', 'uninstalled'])
      await tell(id, { type: 'whitelist', user: ['a.mail'] });
    for (const id of ['added', 'lacks', 'only-says-so', 'waits'])
      await tell(id, { type: 'whitelist', user: [], system: ['a.vendor'], exceptIdle: [] });
    await tell('added', { type: 'whitelist', adds: true, user: ['a.mail'], exceptIdle: ['a.store'] });
    await tell('uninstalled', { type: 'packageRemoved', package: 'a.mail' });
    await tell('other-list', { type: 'whitelist', system: ['a.store'] });
    const item = { kind: 'whitelist', key: 'a.mail' };
    await report('only-says-so', { ...item, status: 'applied' }, { ...item, status: 'refused' });
    await report('waits', { ...item, status: 'waiting', detail: 'Unknown package' });
    for (const id of ['refuses', 'has-despite-report']) await report(id, { ...item, status: 'refused', detail: 'No' });
  });

  it('puts each device that it applies to in one count, as the device’s own list does', async () => {
    expect(await get('/groups/mail/adoption')).toMatchObject({
      devices: 11,
      whitelist: [
        { package: 'a.mail', applied: 3, pending: 3, waiting: 1, refused: 1, unreported: 2 },
        { package: 'a.store', ...counts({ applied: 2, pending: 3, unreported: 6 }) },
        { package: 'a.vendor', ...counts({ applied: 1, pending: 4, unreported: 6 }) },
      ],
      policy: counts({}),
    });
    expect(await statusesIn('/groups/mail', 'package=a.mail')).toEqual(STATUSES);
    for (const [id, status] of Object.entries(STATUSES)) {
      expect((await get(`/devices/${id}/whitelist`)).items[0].status).toBe(status);
      expect((await get(`/devices/${id}/adoption`)).whitelist[0]).toMatchObject(counts({ [status]: 1 }));
    }
  });

  it('leads from a count to its devices, a page at a time and with their words', async () => {
    const path = '/groups/mail/adoption/devices?package=a.mail';
    expect(await get(`${path}&status=waiting`)).toEqual({
      items: [{ deviceId: 'waits', group: 'mail', status: 'waiting', setting: null, detail: 'Unknown package' }],
      next: null,
      total: 1,
    });
    const first = await get(`${path}&status=applied&limit=2`);
    const second = await get(`${path}&status=applied&limit=2&cursor=${first.next}`);
    expect([first.total, second.next]).toEqual([3, null]);
    expect([...first.items, ...second.items].map(({ deviceId, detail }) => [deviceId, detail]).sort()).toEqual([
      ['added', null],
      ['has', null],
      ['has-despite-report', null],
    ]);
    expect((await call('GET', '/adoption/devices?package=a.mail')).status).toBe(404);
    expect((await call('GET', '/groups/mistyped/adoption')).status).toBe(404);
    expect((await dozefleet('adoption a.mail --group mail --status refused')).stdout).toMatch(
      /refuses +mail +refused +No\n$/,
    );
  });

  it('says of how many devices out-of-step knows nothing', async () => {
    expect(await get('/out-of-step?group=mail')).toMatchObject({ devices: 11, unreported: 3 });
  });

  it('counts and lists for a limited key only the devices within its limits', async () => {
    await ok('POST', '/groups/mail/devices', { ids: ['lacks', 'mute'], labels: { floor: '2' } });
    const { key } = await ok('POST', '/keys', {
      name: 'floor',
      role: 'viewer',
      groups: ['mail'],
      labels: { floor: '2' },
    });
    const { devices, whitelist } = await get('/groups/mail/adoption', { key });
    expect([devices, whitelist[0]]).toMatchObject([2, counts({ pending: 1, unreported: 1 })]);
    expect((await get('/groups/mail/adoption/devices?package=a.mail', { key })).total).toBe(2);
    expect(await get('/out-of-step', { key })).toMatchObject({
      items: [{ deviceId: 'lacks' }],
      devices: 2,
      unreported: 1,
    });
  });

  it('announces lists and new obstacles as a report', async () => {
    await report('waits', { kind: 'whitelist', key: 'a.mail', status: 'waiting', detail: 'Still unknown' });
    const news = (await feed()).filter(({ kind, deviceId }) => kind === 'whitelist' && deviceId === 'waits');
    expect(news.map(({ detail }) => detail)).toEqual([
      { change: 'report' },
      { change: 'report', obstacles: [{ kind: 'whitelist', key: 'a.mail', status: 'waiting' }] },
    ]);
  });

  it('is the same for reports that were stored before it was counted', async () => {
    const before = await get('/groups/mail/adoption');
    await service.get(Database).query(`
      ALTER TABLE device_reports DROP user_hash, DROP system_hash, DROP except_idle_hash;
      ALTER TABLE apply_reports DROP outline_hash;
      ${readMigrations().find(({ name }) => name === '0018_adoption').sql}`);
    expect(await get('/groups/mail/adoption')).toEqual(before);
    expect(await statusesIn('/groups/mail', 'package=a.mail')).toEqual(STATUSES);
  });
});

describe('of a policy', () => {
  const setPolicy = (scope, constants, others?) => ok('PUT', `${scope}/policy`, { constants, ...others });
  const profile = (id, constants, others?) => tell(id, { type: 'profile', api: 34, constants, ...others });

  it('is not what the model has', async () => {
    await join('unseen', ['unseen-1', 'unseen-2']);
    const { stderr } = await dozefleet('policy set --preset aggressive --group unseen');
    expect(stderr).toContain('The model has it for 2 devices.');
    expect(stderr).toContain("by the devices' own reports: 0 applied, 2 unreported.");
    expect((await get('/groups/unseen/adoption')).policy).toEqual(counts({ unreported: 2 }));
  });

  it('goes by the values that a device reports, of those that its level has and no narrower scope changes', async () => {
    await join('timed', ['all', 'half', 'old', 'stubborn', 'flagless', 'own-value', 'own-policy', 'boasts']);
    const wanted = { idle_to: 7_200_000, idle_factor: 1.67 };
    await setPolicy('/groups/timed', { ...wanted, max_temp_app_whitelist_duration: 1000 }, { deepEnabled: true });
    await setPolicy('/devices/own-value', { idle_to: '3h' });
    await setPolicy('/devices/own-policy', {}, { inherit: false });
    const enabled = { deepEnabled: true };
    await profile('all', { ...wanted, idle_factor: Math.fround(1.67) }, enabled);
    await profile('half', { idle_to: wanted.idle_to }, enabled);
    await profile('flagless', wanted);
    for (const id of ['old', 'stubborn', 'own-value']) await profile(id, { ...wanted, idle_to: 3_600_000 }, enabled);
    await report('all', { kind: 'constant', key: 'max_temp_app_whitelist_duration', status: 'refused' });
    await report('stubborn', { kind: 'constant', key: 'idle_to', status: 'refused', detail: 'It runs with 3600000.' });
    await report('boasts', { kind: 'constant', key: 'idle_to', status: 'applied' });

    expect(await statusesIn('/groups/timed')).toEqual({
      all: 'applied',
      half: 'unreported',
      flagless: 'unreported',
      boasts: 'unreported',
      old: 'pending',
      stubborn: 'refused',
      'own-value': 'applied',
    });
    expect((await get('/devices/own-value/adoption')).policy).toEqual(counts({ pending: 1 }));
    const { items } = await get('/devices/half/constants');
    expect(items.filter(({ confirmed }) => confirmed).map(({ key }) => key)).toEqual(['idle_to']);
    expect((await get('/groups/timed/adoption/devices?status=refused')).items).toMatchObject([
      { deviceId: 'stubborn', setting: 'idle_to', detail: 'It runs with 3600000.' },
    ]);
  });

  it('with a schedule is pending until the device has answered it, whatever the hour', async () => {
    await profile('nightly', { inactive_to: 60_000 });
    const schedule = [{ from: '03:00', to: '03:01', tz: 'UTC', constants: { inactive_to: 60_000 } }];
    await setPolicy('/devices/nightly', { inactive_to: 60_000 }, { schedule });
    expect(await statusesIn('/devices/nightly')).toEqual({ nightly: 'pending' });
    await profile('nightly', { inactive_to: 60_000 }, { at: Date.now() + 1 });
    expect(await statusesIn('/devices/nightly')).toEqual({ nightly: 'applied' });
  });

  it('with a schedule is not applied by a profile of other hours, from a device that applies nothing', async () => {
    const from = new Date(Date.now() + 6 * 3_600_000).toISOString().slice(11, 13);
    const schedule = [{ from: `${from}:00`, to: `${from}:30`, tz: 'UTC', constants: { inactive_to: 60_000 } }];
    await setPolicy('/devices/by-day', {}, { schedule });
    await profile('by-day', { inactive_to: 1_800_000 }, { at: Date.now() + 1 });
    expect(await statusesIn('/devices/by-day')).toEqual({ 'by-day': 'pending' });
    await report('by-day');
    expect(await statusesIn('/devices/by-day')).toEqual({ 'by-day': 'applied' });
  });

  it('is pending while a device keeps a constant that was taken out', async () => {
    const applied = (key) => ({ kind: 'constant', key, status: 'applied' });
    await setPolicy('/devices/keeps', { inactive_to: 60_000, idle_to: 7_200_000 });
    await profile('keeps', { inactive_to: 60_000, idle_to: 7_200_000 });
    await report('keeps', applied('inactive_to'), applied('idle_to'));
    expect(await statusesIn('/devices/keeps')).toEqual({ keeps: 'applied' });
    await setPolicy('/devices/keeps', { inactive_to: 60_000 });
    expect(await statusesIn('/devices/keeps')).toEqual({ keeps: 'pending' });
    await report('keeps', applied('inactive_to'));
    expect(await statusesIn('/devices/keeps')).toEqual({ keeps: 'applied' });

    await ok('DELETE', '/devices/keeps/policy');
    expect((await get('/devices/keeps/adoption')).policy).toEqual(counts({ pending: 1 }));
    await report('keeps');
    expect((await get('/devices/keeps/adoption')).policy).toEqual(counts({ applied: 1 }));
  });
});

import { postWithProgress } from '#client';
import { Settings } from '#platform/settings';
import { Database } from '#store/database';
import { registerDevices } from '#store/devices';
import { DeviceListService } from '../../apps/api/src/devices/list.service.js';
import { workbookOf } from '../../libs/inventory/src/testing/index.js';
import { shorthands } from '../support/admin.js';
import { runCli } from '../support/cli.js';
import { eventually, startService } from '../support/service.js';

let service;
const { call, ok, get, darken, tell } = shorthands(() => service);
const load = (file, query = '', options?) => call('POST', `/inventory?${query}`, file, options);
const placeOf = ({ id, group, labels }) => ({ id, group, labels });
const list = async (query) => (await get(`/devices?${query}`)).items;
const idsOf = async (query) => (await list(query)).map(({ id }) => id);
const count = async (query) => (await get(`/device-count?${query}`)).devices;
const times = (length, itemOf) => Array.from({ length }, (_, index) => itemOf(index));
const cli = (args, input?) =>
  runCli(args.split(' '), { input, env: { DOZEFLEET_URL: service.url, DOZEFLEET_KEY: service.key } });

beforeAll(async () => {
  service = await startService();
  for (const [name, inactive, app] of [
    ['oslo', '5m', 'com.example.scan'],
    ['bergen', '10m', 'com.example.maps'],
  ]) {
    await ok('PUT', `/groups/${name}`);
    await ok('PUT', `/groups/${name}/policy`, { constants: { inactive_to: inactive } });
    await ok('PUT', `/groups/${name}/whitelist/${app}`, {});
  }
});
afterAll(() => service.stop());

describe('an inventory', () => {
  const FILE = 'Handhelds\n\nSerial Number;Group;Floor\n007;OSLO;1\n008;oslo;2\n009;vans;\n';
  const policyOf = async (id) => (await get(`/devices/${id}/events?type=policy&order=newest`)).items[0]?.constants;

  it('is previewed with nothing stored, and then loaded as previewed', async () => {
    const before = await get('/audit');
    const preview = (await load(FILE, 'dryRun')).body;
    expect(preview).toMatchObject({ dryRun: true, devices: 3, created: 3, newGroups: ['vans'], effects: [] });
    expect([await count(''), await get('/audit')]).toEqual([0, before]);

    expect((await load(FILE)).body).toEqual({ ...preview, dryRun: false });
    expect((await list('')).map(placeOf)).toEqual([
      { id: '007', group: 'oslo', labels: { floor: '1' } },
      { id: '008', group: 'oslo', labels: { floor: '2' } },
      { id: '009', group: 'vans', labels: {} },
    ]);
    expect(await policyOf('007')).toEqual({ inactive_to: 300_000 });
    expect((await get('/audit?action=inventory')).items).toMatchObject([{ after: { devices: 3, created: 3 } }]);
    expect((await get('/audit?target=devices/007')).items.map(({ action }) => action)).toEqual([
      'device.update',
      'device.create',
    ]);
    expect((await load(FILE)).body).toMatchObject({ created: 0, updated: 0, unchanged: 3 });
  });

  it("lets its devices enrol with any group's secret, and stay in their own", async () => {
    const { key } = await ok('POST', '/groups/bergen/enrolment-secret');
    await ok('POST', '/enrol', { deviceId: '009', token: 'x'.repeat(32) }, { key });
    expect((await get('/devices/009')).group).toBe('vans');
  });

  it('is audited where it gives back the leave to enrol that was withdrawn', async () => {
    await ok('DELETE', '/devices/008/enrolment');
    await load(FILE);
    expect((await get('/audit?action=enrolment.allow')).items).toMatchObject([{ target: 'devices/008/enrolment' }]);
  });

  it('says what a move loses, less what a device has of its own, and keeps labels that it has no column for', async () => {
    await ok('PUT', '/devices/008/whitelist/com.example.scan', {});
    const book = await workbookOf({
      A: [['serial', 'group'], ...[7, 8].map((number) => [{ number, format: '000' }, 'bergen'])],
    });
    expect((await load(book)).body.effects.map(({ message }) => message)).toEqual([
      '1 device loses the exemption of com.example.scan.',
      "On 2 devices, the policy's inactive_to changes from 5m to 10m.",
      '2 devices gain the exemption of com.example.maps.',
    ]);
    expect(await get('/devices/007')).toMatchObject({ group: 'bergen', labels: { floor: '1' } });
    expect(await policyOf('007')).toEqual({ inactive_to: 600_000 });
  });

  it('warns of an id that has only lost its zeros', async () => {
    expect((await load('id\n7\n008', 'dryRun')).body.warnings).toEqual([
      expect.stringContaining('"7" is a new device, though "007"'),
    ]);
  });

  it('stores nothing if a row is refused, unless told to skip those', async () => {
    const file = 'serial,group\nfine,lost\n1.23E+11,lost';
    expect(await load(file)).toMatchObject({
      status: 400,
      body: { errors: [{ row: 3 }], detail: expect.stringContaining('Row 3') },
    });
    expect((await call('GET', '/groups/lost')).status).toBe(404);
    expect((await load(file, 'skipRefused')).body).toMatchObject({ created: 1, errorCount: 1 });
  });

  it('tells its progress, and is undone by a late refusal or by hanging up', async () => {
    await ok('PUT', '/devices/zz-full', { labels: Object.fromEntries(times(32, (index) => [`l${index}`, ''])) });
    const body = ['id,site', ...times(2100, (index) => `many-${index},a`)].join('\n');
    const steps = [];
    const refused = postWithProgress(service.client, '/v1/inventory', {
      body: `${body}\nzz-full,a`,
      onProgress: (done) => steps.push(done),
    });
    await expect(refused).rejects.toMatchObject({ status: 400, problem: { errors: [{ row: 2102 }] } });
    expect(steps).toEqual([0, 1000, 2000]);

    const leaving = new AbortController();
    const left = postWithProgress(service.client, '/v1/inventory', {
      body,
      signal: leaving.signal,
      onProgress: () => leaving.abort(),
    });
    await expect(left).rejects.toMatchObject({ name: 'AbortError' });
    // A change of rules waits for the import to end.
    await ok('PUT', '/groups/after');
    expect(await count('search=many')).toBe(0);
  });

  it('that was exported loads back unchanged, here and into an emptied fleet', async () => {
    await ok('PUT', `/devices/${encodeURIComponent('=cmd|x')}`, {
      group: '@Oslo ',
      labels: { Site: '-1', mode: 'a,"b"', empty: '' },
    });
    const before = (await list('')).map(placeOf);
    const { body: file, headers } = await call('GET', '/devices?format=csv&limit=1&sort=-group');
    expect(headers.get('content-type')).toMatch(/^text\/csv/);
    expect(file).not.toMatch(/(^|,)"?[=@+-]/m);
    expect((await load(file)).body).toMatchObject({ unchanged: before.length, created: 0, updated: 0, warnings: [] });
    expect((await load((await cli('devices list --csv')).stdout)).body).toMatchObject({ unchanged: before.length });

    await ok('POST', '/bulk/delete', { devices: { all: true } });
    expect((await cli('devices import -', file)).stdout).toContain(
      `Loaded ${before.length} devices: ${before.length} new`,
    );
    expect((await list('')).map(placeOf)).toEqual(before);
  });
});

describe('the list of devices', () => {
  const ALL = 'label=set=list';
  beforeAll(async () => {
    const rows = times(12, (index) => `l-${index + 10},${['', 'oslo', 'bergen'][index % 3]},list,${index % 4 || ''}`);
    await load(['id,group,set,shelf', ...rows].join('\n'));
    for (const [index, minutes] of [1, 7, 20, 45, 70].entries()) await darken(`l-${10 + 2 * index}`, minutes * 60_000);
    await tell('l-11', { type: 'profile', api: 23, model: 'TC52' });
  });

  it.each(['id', 'group', 'label:shelf', 'api', 'model', 'mode', 'contact', 'since', 'lastHeardAt'])(
    'sorts by %s either way, across pages',
    async (field) => {
      const valueOf = (device) => (field === 'label:shelf' ? device.labels.shelf : device[field]) ?? null;
      for (const sign of [1, -1]) {
        const devices = [];
        const query = { label: 'set=list', sort: sign > 0 ? field : `-${field}`, limit: 5 };
        for await (const device of service.client.items('/v1/devices', { query })) devices.push(device);
        const expected = (await list(ALL)).toSorted((one, other) => {
          const [a, b] = [valueOf(one), valueOf(other)];
          return a === b ? 0 : a === null ? 1 : b === null ? -1 : a > b ? sign : -sign;
        });
        expect(devices.map(({ id }) => id)).toEqual(expected.map(({ id }) => id));
      }
    },
  );

  it('sorts by when devices can be reached', async () => {
    const waits = (await list(`${ALL}&sort=reachableAt`)).map(({ reachableAt }) => reachableAt ?? 'never');
    expect(waits).toEqual(waits.toSorted());
    expect(new Set(waits).size).toBeGreaterThan(3);
  });

  it('refuses an unknown order, and a cursor of another', async () => {
    expect((await call('GET', '/devices?sort=colour')).body.detail).toContain('sort: must be id, group');
    const { next } = await get('/devices?sort=group&limit=1');
    expect((await call('GET', `/devices?sort=api&cursor=${next}`)).status).toBe(400);
  });

  it.each([
    ['-since', 'soon'],
    ['label:shelf', 'a\0'],
  ])('refuses a cursor whose value the order %s cannot have', async (sort, value) => {
    const cursor = Buffer.from(JSON.stringify([sort, 'a', value])).toString('base64url');
    expect((await call('GET', `/devices?sort=${sort}&cursor=${cursor}`)).status).toBe(400);
  });

  it.each([
    'group=oslo',
    'ungrouped',
    'label=shelf=1',
    'search=tc5',
    'mode=deep',
    'contact=never',
    'reachableWithinMs=0',
    'unreachableForMs=60000',
  ])('has as many under %s as the count, the summary and the CSV', async (filter) => {
    const query = `${ALL}&${filter}`;
    const { length } = await list(query);
    const lines = (await get(`/devices?${query}&format=csv`)).trim().split('\n');
    expect([await count(query), (await get(`/analytics/summary?${query}`)).devices, lines.length - 1]).toEqual([
      length,
      length,
      length,
    ]);
    expect(length > 0 && length < 12).toBe(true);
  });

  it('is searched for text, not for a pattern', async () => {
    const found = (text) => count(`${ALL}&search=${encodeURIComponent(text)}`);
    expect(await Promise.all(['L-1', '', 'l_1', '%', '\\', 'l\\-'].map(found))).toEqual([10, 12, 0, 0, 0, 0]);
  });

  it('gives 1,000 devices by id, in an address or in a body', async () => {
    const others = (length) => times(998, (index) => `${index}`.padEnd(length, 'x'));
    expect(await idsOf(['l-12', ...others(40), 'l-11'].map((id) => `id=${id}`).join('&'))).toEqual(['l-11', 'l-12']);
    const search = (id) => call('POST', '/device-search', { id, sort: '-id' });
    expect((await search(['l-11', ...others(128), 'l-12'])).body.items).toMatchObject([{ id: 'l-12' }, { id: 'l-11' }]);
    expect((await search(['a', 'b', 'c', ...others(4)])).body.detail).toContain('at most 1000');
    expect((await search([])).body.items).toEqual([]);
  });

  it('names the labels in use', async () => {
    const shelf = (await get('/labels')).items.find(({ name }) => name === 'shelf');
    expect({ ...shelf, values: shelf.values.sort() }).toEqual({ name: 'shelf', devices: 9, values: ['1', '2', '3'] });
  });

  describe('is acted on', () => {
    const bulk = (action, body, options?) => call('POST', `/bulk/${action}`, body, options);

    it.each([
      {},
      { search: '' },
      { label: [] },
      { reachableWithinMs: null },
      { unreachableForMs: '' },
      { grop: 'oslo' },
    ])('never as a whole by the slip %j', async (devices) => {
      expect((await bulk('delete', { devices })).status).toBe(400);
    });

    it('no further than was agreed', async () => {
      expect((await bulk('delete', { devices: { label: 'set=list' }, atMost: 11 })).status).toBe(409);
      expect((await bulk('delete', { devices: { id: [] } })).body.devices).toBe(0);
      expect(await count(ALL)).toBe(12);
    });

    it('only within a territory', async () => {
      const as = await ok('POST', '/keys', { name: 'Oslo', role: 'admin', groups: ['oslo'] });
      expect(await bulk('label', { devices: { label: 'set=list' }, labels: { seen: 1 } }, as)).toMatchObject({
        body: { updated: 4 },
      });
      expect(await idsOf('label=seen=1')).toEqual(await idsOf(`${ALL}&group=oslo`));
      expect((await bulk('move', { devices: { all: true }, group: 'bergen' }, as)).status).toBe(409);
      expect((await bulk('delete', { devices: { id: ['l-10', 'l-12'] } }, as)).body.devices).toBe(0);
      expect(
        (await load('id,group\nl-11,oslo\nl-12,oslo\nnew,oslo\nl-14,bergen', '', as)).body.errors.map(({ row }) => row),
      ).toEqual([3, 4, 5]);
      expect((await get('/labels', as)).items.map(({ name }) => name)).toEqual(['seen', 'set', 'shelf']);
      expect((await get('/devices?format=csv', as)).trim().split('\n')).toHaveLength(5);
    });

    it('by a move, which the command line makes only once it has said what is lost', async () => {
      const asked = await cli('devices move --group oslo --label set=list --to bergen');
      expect(asked).toMatchObject({
        code: 2,
        stdout: expect.stringContaining('4 devices lose the exemption of com.example.scan.'),
      });
      expect(await count(`${ALL}&group=oslo`)).toBe(4);
      expect((await cli('devices move --group oslo --label set=list --to bergen --yes')).stdout).toContain(
        'Moved 4 devices.',
      );
      expect(await count(`${ALL}&group=bergen`)).toBe(8);
      expect((await cli('devices move l-10 l-99 --to oslo')).code).toBe(5);
    });

    it('by labels, which leave the others alone', async () => {
      expect((await cli('devices label l-11 l-12 --set owner=Kim --remove seen')).stdout).toBe('Labelled 2 devices.\n');
      expect((await get('/devices/l-11')).labels).toEqual({ set: 'list', shelf: '1', owner: 'Kim' });
    });

    it('by a command, which goes to those whose level has it', async () => {
      const { body } = await bulk('command', {
        devices: { label: 'owner=Kim' },
        command: { name: 'step', mode: 'light' },
      });
      expect(body).toMatchObject({ devices: 2, unsupported: 1 });
      expect((await get('/devices/l-12/desired')).commands).toEqual([body.command]);
      expect((await get('/devices/l-11/commands')).items).toEqual([]);
      expect((await get('/audit?action=command')).items).toMatchObject([
        { target: `devices/l-12/commands/${body.command.id}` },
      ]);
    });

    it('by deletion, which takes keys, rules and labels with it', async () => {
      const { key } = await ok('POST', '/keys', { name: 'own', role: 'device', deviceId: 'l-12' });
      await ok('PUT', '/devices/l-12/whitelist/com.example.own', {});
      await ok('POST', `/devices/l-12/commands/${(await get('/devices/l-12/commands')).items[0].id}/ack`, {
        output: 'Kim',
      });
      expect((await cli('devices delete --label owner=Kim')).code).toBe(2);
      expect((await cli('devices delete --label owner=Kim --yes')).stdout).toBe('Deleted 2 devices.\n');
      await eventually(async () => expect((await call('GET', '/me', undefined, { key })).status).toBe(401));
      expect(JSON.stringify([await get('/audit?target=devices/l-12'), await get('/configuration')])).not.toMatch(
        /Kim|"l-12":/,
      );
      expect((await get('/analytics/summary')).devices).toBe(await count(''));
    });
  });
});

it('counts a label that has too many values to list', async () => {
  await load(['id,tag,bin', ...times(51, (index) => `tagged-${index},${index},${index % 50}`)].join('\n'));
  const { items } = await get('/labels');
  expect(items.find(({ name }) => name === 'tag')).toEqual({ name: 'tag', devices: 51, values: [] });
  expect(items.find(({ name }) => name === 'bin').values).toHaveLength(50);
});

it('exports a device that moves to the front of the order while a long export is read', async () => {
  const database = new Database({ url: service.databaseUrl, poolSize: 1, onError: () => undefined });
  const settings = new Settings({});
  const ids = times(20_001, (index) => `long-${100_000 + index}`);
  try {
    await database.batch((sql) => registerDevices(sql, ids, settings.moment()));
    const file = await new DeviceListService(database, settings).csv({ search: 'long-', sort: 'label:row', limit: 1 });
    const chunks = [];
    for await (const chunk of file) {
      if (chunks.push(chunk) === 2) await ok('PUT', `/devices/${ids.at(-1)}`, { labels: { row: '1' } });
    }
    expect(chunks.join('').match(/^long-\d+/gm)).toEqual(ids);
  } finally {
    await database.close();
  }
});

it('adds up the effects of a move whose devices have more entries than are read at once', async () => {
  const ids = times(12, (index) => `laden-${index}`);
  await ok('PUT', '/groups/laden');
  await ok('PUT', '/groups/laden/whitelist/a.p1', {});
  await ok('POST', '/groups/laden/devices', { ids });
  // All but the first have the group's package among their own.
  await service.get(Database).query(
    `INSERT INTO whitelist_entries (scope_kind, scope_name, package, tier, valid_from)
     SELECT 'device', id, 'a.p' || number, 'user', now() FROM unnest($1::text[]) AS id, generate_series(1, 1000) AS number`,
    [ids.slice(1)],
  );
  await ok('PUT', '/groups/laden/whitelist/a.other', {});
  const { effects } = await ok('POST', '/bulk/move', { devices: { id: ids }, group: null, dryRun: true });
  expect(effects.map(({ message }) => message)).toEqual([
    '12 devices lose the exemption of a.other.',
    '1 device loses the exemption of a.p1.',
  ]);
});

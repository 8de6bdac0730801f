import { caseOf } from '../../libs/explain/src/testing/index.js';
import { fixtures, zipOf } from '#android/testing';
import { request } from 'node:http';
import { join } from 'node:path';
import { runCli } from '../support/cli.js';
import { projectRoot } from '../support/requirements.js';
import { eventually, startService } from '../support/service.js';

const EXAMPLE = join(projectRoot, 'examples/battery-history.txt');
const RECORD = [
  '22:00:00 none',
  '22:05:00 light',
  '22:10:00 maintenance',
  '22:10:05 light',
  '23:02:00 deep',
  '23:30:00 none',
  '23:34:00 light',
  '23:36:00 none',
];

let service;
beforeAll(async () => {
  service = await startService();
});
afterAll(() => service.stop());

const upload = (path, body) => service.request('POST', path, { body });
const cli = (args, input?) => runCli(args, { input, env: { DOZEFLEET_URL: service.url, DOZEFLEET_KEY: service.key } });
const eventsOf = async (id) => (await service.request('GET', `/v1/devices/${id}/events?limit=1000`)).body.items;

async function modeChanges(id) {
  const rows = (await service.timeline(id)).filter(({ at }, index, all) => at !== all[index + 1]?.at);
  return rows
    .filter(({ mode }, index) => mode !== rows[index - 1]?.mode)
    .map(({ at, mode }) => `${at.slice(11, 19)} ${mode}`);
}

describe('importing a history', () => {
  it('gives the recorded timeline and signs off, and a second import changes nothing', async () => {
    const { status, body } = await upload('/v1/devices/slate/import', fixtures.checkin);
    expect([status, body]).toMatchObject([200, { kind: 'batterystats-checkin', rejected: 0, signedOff: true }]);
    expect(await modeChanges('slate')).toEqual([...RECORD, '23:40:00 unknown']);
    const before = [await service.timeline('slate'), await eventsOf('slate')];
    expect(before[0].filter(({ mode }) => mode === 'deep')).toMatchObject([{ observed: true }]);

    expect(await cli(['import', '-', '--device', 'slate'], fixtures.checkin)).toMatchObject({ code: 0 });
    expect([await service.timeline('slate'), await eventsOf('slate')]).toEqual(before);
  });

  it.each([
    ['grown', [0, 1]],
    ['shrunk', [1, 0]],
  ])('joins two captures of one history, %s', async (id, order) => {
    const captures = [`${fixtures.checkin.split('9,h,1680000')[0]}9,h,60000\n`, fixtures.checkin];
    for (const index of order) await upload(`/v1/devices/${id}/import`, captures[index]);
    expect(await modeChanges(id)).toEqual([...RECORD, '23:40:00 unknown']);
  });

  it('does not sign off amid the events of a live device', async () => {
    await service.send([{ deviceId: 'live', at: '2025-03-14T23:38:00Z', type: 'heartbeat' }]);
    expect((await upload('/v1/devices/live/import', fixtures.history)).body.signedOff).toBe(false);
  });

  it('refuses a history from the future, and stores none of it', async () => {
    const { status, body } = await upload('/v1/devices/early/import', fixtures.history.replace('2025', '2999'));
    expect([status, body.detail]).toEqual([400, expect.stringContaining('in the future')]);
    expect((await service.request('GET', '/v1/devices/early')).status).toBe(404);
  });
});

describe('importing other files', () => {
  it("takes a zipped bugreport's profile and lists", async () => {
    await upload('/v1/devices/zipped/import', await zipOf({ 'bugreport-slate.txt': fixtures.bugreport }));
    expect((await service.request('GET', '/v1/devices/zipped')).body).toMatchObject({ api: 34, model: 'Slate 8' });
    expect(await eventsOf('zipped')).toContainEqual(
      expect.objectContaining({ type: 'whitelist', user: ['com.example.mail'] }),
    );
  });

  it('stores an assumed level as assumed, and never in place of a stated one', async () => {
    await service.send([{ deviceId: 'stated', at: Date.now() - 3_600_000, type: 'profile', api: 33 }]);
    for (const id of ['guessed', 'stated']) await upload(`/v1/devices/${id}/import`, caseOf('api-lost-dump'));
    expect((await service.request('GET', '/v1/devices/guessed')).body).toMatchObject({ api: 29, assumed: true });
    expect((await service.request('GET', '/v1/devices/stated')).body).toMatchObject({ api: 33, assumed: false });
  });

  it('leaves a device asleep until the window that its dump names', async () => {
    const { body } = await upload('/v1/devices/asleep/import', caseOf('dump-in-deep-idle'));
    const device = (await service.request('GET', '/v1/devices/asleep')).body;
    expect([body.signedOff, device]).toMatchObject([false, { mode: 'deep', presence: 'dozing' }]);
    expect(Date.parse(device.nextWindow.at) - Date.parse(body.to)).toBe(11_560_000);
  });

  it('signs off where that window has long passed', async () => {
    const path = '/v1/devices/woken/import?at=2025-03-14T00:00:00Z';
    expect((await upload(path, caseOf('dump-in-deep-idle'))).body.signedOff).toBe(true);
  });

  it.each(['dump', 'whitelist'])(
    'keeps the time of a %s, which has none of its own, when it comes again',
    async (name) => {
      await upload(`/v1/devices/${name}/import`, fixtures[name]);
      const before = await eventsOf(name);
      await upload(`/v1/devices/${name}/import`, fixtures[name].replaceAll('\n', '\r\n'));
      expect(before.length).toBeGreaterThan(0);
      expect(await eventsOf(name)).toEqual(before);
    },
  );

  it("adds lists and constants to a scope's whitelist and policy", async () => {
    await service.request('PUT', '/v1/groups/kiosks', { body: {} });
    await service.request('PUT', '/v1/groups/kiosks/policy', { body: { constants: { idle_to: 1_800_000 } } });
    const imports = [fixtures.deviceidleXml, fixtures.commands].map((text) =>
      cli(['import', '--group', 'kiosks'], text),
    );
    expect(await Promise.all(imports)).toMatchObject([{ code: 0 }, { code: 0 }]);
    expect((await service.request('GET', '/v1/groups/kiosks/whitelist')).body.items).toMatchObject([
      { package: 'com.example.mail', tier: 'user' },
      { package: 'com.example.push', tier: 'removed-from-system' },
    ]);
    expect((await service.request('GET', '/v1/groups/kiosks/policy')).body.constants).toEqual({
      idle_to: 1_800_000,
      inactive_to: 600_000,
      idle_factor: 1.5,
      wait_for_unlock: false,
    });
  });

  it('keeps constants within the pilot that a scope has', async () => {
    await service.request('PUT', '/v1/groups/piloted/policy', { body: { preset: 'aggressive', percent: 10 } });
    expect((await cli(['import', '--group', 'piloted'], fixtures.commands)).stdout).toContain('The pilot of group');
    expect((await service.request('GET', '/v1/groups/piloted/policy')).body).toMatchObject({
      percent: 10,
      constants: { idle_factor: 1.5 },
    });
  });

  it('keeps the reason and expiry of an entry that is there, and tells of a row that it skips', async () => {
    const entry = { reason: 'Push mail', expiresAt: new Date(Date.now() + 3_600_000).toISOString() };
    await service.request('PUT', '/v1/groups/tills', { body: {} });
    await service.request('PUT', '/v1/groups/tills/whitelist/com.example.mail', { body: entry });
    const listing = 'user,com.example.mail,10030\nuser,#REF!,10031\n';
    expect(await cli(['import', '--group', 'tills'], listing)).toMatchObject({
      stdout: expect.stringContaining('0 set, 1 already there'),
      stderr: expect.stringContaining('1 line was not understood'),
    });
    expect((await service.request('GET', '/v1/groups/tills/whitelist')).body.items).toMatchObject([entry]);
  });
});

describe('importing a paste', () => {
  it('adds a filtered listing to what a device has, and removes nothing', async () => {
    for (const text of [
      caseOf('listing-full'),
      caseOf('listing-grep'),
      caseOf('listing-grep').replaceAll('chat', 'maps'),
    ]) {
      expect(await cli(['import', '--device', 'listed'], text)).toMatchObject({ code: 0 });
    }
    expect((await service.request('GET', '/v1/devices/listed/reported-whitelist')).body).toMatchObject({
      user: ['org.sample.chat', 'org.sample.courier', 'org.sample.maps'],
      system: ['org.sample.services'],
    });
  });

  it('gives a group both the entries and the constants of a script', async () => {
    const script = caseOf('exempt-script') + caseOf('wrapped-commands');
    expect(await cli(['import', '--group', 'couriers'], script)).toMatchObject({ code: 0 });
    expect((await service.request('GET', '/v1/groups/couriers/whitelist')).body.items).toMatchObject([
      { package: 'org.sample.courier', tier: 'user' },
      { package: 'org.sample.scanner', tier: 'user' },
    ]);
    expect((await service.request('GET', '/v1/groups/couriers/policy')).body.constants.idle_to).toBe(5_400_000);
  });

  it('applies a fleet file that was quoted, given smart quotes and packed', async () => {
    const pasted = '> version: 1\n> devices:\n>   “kiosk-17”: {}\n';
    const zip = await zipOf({ 'notes.txt': 'Hello', 'fleet.yaml': pasted });
    expect(await cli(['apply', '-'], zip)).toMatchObject({ code: 0 });
    expect((await service.request('GET', '/v1/devices/kiosk-17')).status).toBe(200);
  });
});

describe('explaining', () => {
  it('gives the same over HTTP as offline', async () => {
    const offline = await runCli(['explain', '-', '--json'], { input: fixtures.history });
    const { body } = await upload('/v1/explain', fixtures.history);
    expect(JSON.parse(offline.stdout)).toEqual(body);
    expect(offline.stdout).toBe(`${JSON.stringify(JSON.parse(offline.stdout), null, 2)}\n`);
  });

  it('draws the record above the prediction', async () => {
    expect((await runCli(['explain', EXAMPLE])).stdout).toMatch(/^Observed +[▁▄█▒]+\nPredicted +[▁▄█▒]+$/m);
  });

  it.each([
    ['an error message', 'error: no devices/emulators found\n', 400],
    ['an endless line', 'a'.repeat(6_000_000), 413],
  ])('refuses %s', async (_case, text, status) => {
    expect((await upload('/v1/explain', text)).status).toBe(status);
  });

  it('reads four uploads at once, and frees the place of one that breaks off', async () => {
    const options = { method: 'POST', headers: { authorization: `Bearer ${service.key}` } };
    const unfinished = [];
    const statusBecomes = (status, before = () => {}) =>
      eventually(async () => {
        before();
        expect((await upload('/v1/explain', fixtures.dump)).status).toBe(status);
      });
    await statusBecomes(429, () => {
      unfinished.push(request(`${service.url}/v1/explain`, options).on('error', () => {}));
      unfinished.at(-1).write(fixtures.history);
    });
    expect(unfinished.length).toBeGreaterThanOrEqual(4);
    for (const pending of unfinished) pending.destroy();
    await statusBecomes(200);
  });

  it('exits with 2 for a file that is not there', async () => {
    expect(await runCli(['explain', 'absent.txt'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('no such file'),
    });
  });
});

describe("a device's diagnosis", () => {
  const diagnosisOf = async (id, query = '') =>
    (await service.request('GET', `/v1/devices/${id}/diagnosis${query}`)).body;

  it('is that of the file that was imported', async () => {
    await cli(['import', EXAMPLE, '--device', 'example']);
    const { agreement, timelines, findings } = JSON.parse((await runCli(['explain', EXAMPLE, '--json'])).stdout);
    expect(await diagnosisOf('example')).toMatchObject({ agreement, timelines, findings });
    expect(await diagnosisOf('example', '?hours=2')).toMatchObject({
      from: expect.stringContaining('2025-03-15T05:2'),
    });
  });

  it('counts the time since the last event of a device that sends only inputs', async () => {
    await service.send([{ deviceId: 'cabled', at: Date.now() - 5 * 3_600_000, type: 'charge', plugged: true }]);
    expect(await diagnosisOf('cabled')).toMatchObject({
      agreement: null,
      timelines: { recorded: null },
      findings: [{ code: 'always-charging', evidence: expect.stringContaining('5 hours') }],
    });
  });

  it('counts the time since a shutdown, and puts it first', async () => {
    const at = Date.now() - 10 * 3_600_000;
    await service.send([
      { deviceId: 'flat', at, type: 'charge', plugged: true },
      { deviceId: 'flat', at: at + 2 * 3_600_000, type: 'shutdown' },
    ]);
    expect((await diagnosisOf('flat')).findings).toMatchObject([
      { code: 'switched-off', evidence: expect.stringContaining('8 hours of the 10 hours') },
      { code: 'always-charging' },
    ]);
  });

  it('names what the whitelist lacks', async () => {
    await service.send([{ deviceId: 'lagging', at: Date.now(), type: 'whitelist', user: [] }]);
    await service.request('PUT', '/v1/devices/lagging/whitelist/com.example.chat', { body: {} });
    expect((await diagnosisOf('lagging')).findings).toMatchObject([
      { code: 'whitelist-out-of-step', evidence: expect.stringContaining('com.example.chat') },
    ]);
  });
});

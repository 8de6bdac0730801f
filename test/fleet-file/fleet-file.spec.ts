import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runCli } from '../support/cli.js';
import { projectRoot } from '../support/requirements.js';
import { startService } from '../support/service.js';
import { shorthands } from '../support/admin.js';

let service;
const { call, ok, get } = shorthands(() => service);
const dozefleet = (args, input?, { url, key } = service) =>
  runCli(args.split(' '), { env: { DOZEFLEET_URL: url, DOZEFLEET_KEY: key }, input });

/** The manual's own example. */
const FILE = /```yaml\n(.*?)```/s.exec(readFileSync(join(projectRoot, 'docs/reference/fleet-file.md'), 'utf8'))[1];

beforeAll(async () => (service = await startService({}, ['api'])));
afterAll(() => service.stop());

describe('dozefleet apply', () => {
  it('prints the difference in a dry run, and changes nothing', async () => {
    const { stdout } = await dozefleet('apply - --dry-run', FILE);
    expect(stdout).toContain('+ group kiosks: whitelist com.example.pos\n    tier user\n');
    expect(stdout).toContain('+ fleet: policy\n    inactive_to 20m\n');
    expect([await get('/configuration'), (await get('/audit')).items]).toEqual([{ version: 1 }, []]);
  });

  it('names the line of every error, and applies nothing', async () => {
    const broken = FILE.replace('inactive_to', 'inactve_to').replace(
      'tier: none',
      'tier: none\n      - com.example.mail',
    );
    const { code, stderr } = await dozefleet('apply -', broken);
    expect(code).toBe(2);
    expect(stderr).toContain('-:6: "inactve_to" is not a Doze constant. Did you mean inactive_to?\n');
    expect(stderr).toContain('-:21: com.example.mail is listed twice.\n');
    expect(await get('/configuration')).toEqual({ version: 1 });
  });

  it('makes the fleet match, and finds nothing to change in its own export', async () => {
    expect((await dozefleet('apply -', FILE)).stderr).toBe('Made 7 changes.\n');
    await ok('PUT', '/devices/kiosk-17', { group: 'kiosks' });
    expect(await get('/devices/kiosk-17/desired')).toMatchObject({
      whitelist: [{ package: 'com.example.pos' }],
      constants: { inactive_to: 1_200_000 },
      deepEnabled: false,
    });
    expect((await dozefleet('apply - --prune', (await dozefleet('export')).stdout)).stderr).toBe(
      'Nothing to change.\n',
    );
  });

  it('refuses when somebody has changed something since the dry run', async () => {
    const { etag } = await ok('PUT', '/configuration?dryRun&prune', {});
    expect((await call('GET', '/configuration')).headers.get('etag')).toBe(etag);
    await ok('PUT', '/whitelist/a.meanwhile');
    const { code, stderr } = await dozefleet(`apply - --prune --if-match ${etag}`, 'version: 1');
    expect([code, stderr]).toEqual([1, expect.stringContaining('has changed since it was read')]);
  });

  it('removes what the file leaves out only when pruning', async () => {
    const document = { whitelist: ['com.example.mail'] };
    const { changes, kept } = await ok('PUT', '/configuration', document);
    expect([changes.length, kept.length]).toEqual([0, 6]);

    expect((await ok('PUT', '/configuration?prune', document)).changes).toEqual(kept);
    expect(await get('/configuration')).toEqual({ version: 1, ...document });
    const { deepEnabled, items } = await get('/devices/kiosk-17/constants');
    expect([deepEnabled, ...items].filter(({ source }) => source !== 'default')).toEqual([]);
    expect([deepEnabled.value, items[0].value]).toEqual([true, items[0].default]);
  });
});

describe('names that mean something to YAML or JavaScript', () => {
  const names = ['<<', '__proto__', 'constructor', 'toJSON', 'hasOwnProperty', '~', '007', '*a', '$type'];

  it('come back from an export, for groups and for devices', async () => {
    for (const name of names) {
      await ok('PUT', `/groups/${encodeURIComponent(name)}`, { description: name });
      await ok('PUT', `/groups/${encodeURIComponent(name)}/policy`, { deepEnabled: false });
      await ok('PUT', `/devices/${encodeURIComponent(name)}/whitelist/a.a`, { reason: name });
    }
    const { stdout: exported } = await dozefleet('export');
    await ok('PUT', '/configuration?prune', {});
    expect((await dozefleet('apply -', exported)).stderr).toBe(`Made ${3 * names.length + 1} changes.\n`);
    expect((await dozefleet('export')).stdout).toBe(exported);
    expect((await get('/devices/__proto__/whitelist?view=own')).items).toMatchObject([{ reason: '__proto__' }]);
    await ok('PUT', '/configuration?prune', {});
  });

  it('are kept as labels and constants, or refused by name, but never dropped', async () => {
    const labels = { constructor: 'a', toJSON: 'b', hasOwnProperty: '__proto__' };
    expect((await ok('PUT', '/devices/labelled', { labels })).labels).toEqual(labels);
    for (const [path, body, detail] of [
      ['/devices/labelled', '{"labels":{"__proto__":"a"}}', 'labels.__proto__: a name is 1 to 63'],
      ['/devices/labelled', '{"labels":{"<<":"a"}}', 'labels["<<"]: a name is 1 to 63'],
      ['/policy', '{"constants":{"__proto__":1}}', '"__proto__" is not a Doze constant'],
      ['/configuration', '{"policy":{"constants":{"constructor":1}}}', '"constructor" is not a Doze constant'],
    ]) {
      expect((await call('PUT', path, body)).body.detail).toContain(detail);
    }
  });
});

describe('a policy with a pilot', () => {
  it('comes back whole when its export is applied to an empty service', async () => {
    const night = { from: '22:00', to: '06:00', tz: 'Europe/Oslo', days: 'weekdays', preset: 'aggressive' };
    await ok('PUT', '/policy', { constants: 'idle_to=2h', percent: 0 });
    await ok('PUT', '/groups/vans/policy', { preset: 'stock', schedule: [night] });
    await ok('PUT', '/groups/vans/policy', { preset: 'light-only', percent: 12.5 });
    await ok('PUT', '/groups/spares/policy', { deepEnabled: false });
    await ok('PUT', '/groups/spares/policy', { percent: 50 });
    const { stdout: exported } = await dozefleet('export');
    const policiesOf = (read) =>
      Promise.all(
        ['', '/groups/vans', '/groups/spares'].map(async (scope) => {
          const { revision, updatedAt, rollout, ...policy } = await read(`${scope}/policy`);
          return policy;
        }),
      );
    const before = await policiesOf(get);
    expect(before).toMatchObject([
      { percent: 0, rest: { constants: {} } },
      { percent: 12.5, deepEnabled: false, rest: { inherit: false, schedule: [{ from: '22:00' }] } },
      { percent: 50, deepEnabled: null, rest: { deepEnabled: false } },
    ]);
    await ok('PUT', '/configuration?prune', {});

    const empty = await startService({}, ['api']);
    try {
      expect((await dozefleet('apply -', exported, empty)).stderr).toBe('Made 5 changes.\n');
      expect(await policiesOf(shorthands(() => empty).get)).toEqual(before);
      expect((await dozefleet('export', undefined, empty)).stdout).toBe(exported);
    } finally {
      await empty.stop();
    }
  });
});

describe('dozefleet policy set', () => {
  it('changes what it names, and keeps the rest', async () => {
    await ok('PUT', '/devices/kiosk-17/policy', { constants: 'idle_to=2h,inactive_to=1m', deepEnabled: true });
    const { stdout } = await dozefleet('policy set inactive_to=5m --light off --device kiosk-17 --json');
    expect(JSON.parse(stdout)).toMatchObject({
      constants: { idle_to: 7_200_000, inactive_to: 300_000 },
      deepEnabled: true,
      lightEnabled: false,
    });
  });

  it('does not take an empty name for the whole fleet', async () => {
    expect((await dozefleet('policy set --preset never-doze --group=')).code).toBe(2);
    expect((await get('/policy')).deepEnabled).toBeNull();
  });
});

describe('dozefleet commands list', () => {
  it('shows a mode only for a command that takes one', async () => {
    await ok('PUT', '/devices/commanded');
    for (const name of ['step', 'unforce']) await ok('POST', '/devices/commanded/commands', { name });
    const { stdout } = await dozefleet('commands list commanded');
    expect(stdout).toMatch(/ {2}unforce {2}.*\n.* {2}step deep {2}/);
  });
});

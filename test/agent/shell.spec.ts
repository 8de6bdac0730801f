import { statSync } from 'node:fs';
import { join } from 'node:path';
import { EXCEPT_IDLE_APP, SYSTEM_APP } from '../bridge/support/fake-device.js';
import { describeWith } from '../support/requirements.js';
import { eventually } from '../support/service.js';
import { FakeAndroid } from './support/android.js';
import { useSite } from './support/fleet.js';
import { Phone } from './support/phone.js';
import { startShell } from './support/shell.js';

const [MAIL, CHAT, MAPS] = ['mail', 'chat', 'maps'].map((name) => `com.example.${name}`);

describeWith('java', 'the agent as a shell process', () => {
  let site, remote, config;
  useSite((ready) => {
    site = ready;
    ({ remote } = site);
    config = { ...site.config, pollSeconds: 1 };
  });

  const reports = (expected) => eventually(async () => expect(await remote.report()).toMatchObject(expected));
  const isKnown = () => eventually(async () => expect((await remote.call('GET')).mode).toBe('none'));
  const outcomes = async () => (await remote.commands()).map(({ status }) => status);

  async function failureOf(java) {
    expect(await java.closed).toBe(1);
    const { errors } = java;
    java.errors = '';
    return errors;
  }

  it('tells that an entry which it has applied is restricted in the background, and when it no longer is', async () => {
    const phone = new Phone(34);
    phone.restricted.add(MAIL).add(CHAT);
    const shell = await startShell(site, phone);
    shell.start(config);
    await isKnown();
    await remote.list(MAIL);
    await eventually(async () => {
      const { items } = await remote.call('GET', '/whitelist');
      expect(items).toMatchObject([{ package: MAIL, status: 'applied', backgroundRestricted: true }]);
    });
    expect((await remote.call('GET', '/reported-whitelist')).restricted).toEqual([MAIL]);

    // Once the last one is allowed again, Android prints nothing at all.
    shell.before = ([program]) => (program === 'cmd' ? '' : undefined);
    await remote.list(MAPS);
    await eventually(async () => expect((await remote.call('GET', '/reported-whitelist')).restricted).toEqual([]));
  });

  it.each([23, 26, 31, 34, 36])('on API %d applies everything, and puts it all back', async (api) => {
    const phone = new Phone(api, { lateUpdate: api === 34 });
    phone.user.add(MAPS);
    phone.settings.set('device_idle_constants', 'sensing_to=1000');
    const shell = await startShell(site, phone);
    const java = shell.start(config);
    await isKnown();

    await remote.list(MAIL);
    await remote.list(MAPS);
    await remote.list('com.example.absent');
    await remote.list(CHAT, 'except-idle');
    await remote.list(SYSTEM_APP, 'removed-from-system');
    await remote.policy({ constants: { idle_to: 7_200_000, idle_factor: 1.1 }, lightEnabled: false });
    await remote.call('POST', '/temp-whitelist', { package: CHAT, durationMs: 200_000 });
    await remote.command('force-idle', 'deep');
    const from = (level) => (api >= level ? 'applied' : expect.stringMatching(`^refused: .* needs API ${level}`));
    await reports({
      [`whitelist ${MAIL}`]: 'applied',
      'whitelist com.example.absent': 'waiting: Unknown package: com.example.absent',
      [`whitelist ${CHAT}`]: from(26),
      [`whitelist ${SYSTEM_APP}`]: from(28),
      'constant idle_to': 'applied',
      'constant idle_factor': 'applied',
      'flag lightEnabled': from(24),
      [`temporary ${CHAT}`]: api >= 26 ? 'applied' : 'applied: The device grants it for 10000 ms.',
    });
    await eventually(async () => {
      expect(await outcomes()).toEqual(['done']);
      expect((await remote.call('GET')).mode).toBe('deep');
    });
    expect(phone.engine.constants).toMatchObject({ idle_to: 7_200_000, idle_factor: expect.closeTo(1.1) });
    expect([...phone.user]).toEqual([MAPS, MAIL]);
    await eventually(() => expect(java.output).toContain('Connected: yes'));

    await java.kill();
    const releasing = shell.start({}, 'release');
    expect(await releasing.closed).toBe(0);
    expect(phone.state).toMatchObject({ forced: false, lightEnabled: true });
    expect([...phone.user, ...phone.exceptIdle, ...phone.removedFromSystem, ...phone.config]).toEqual([MAPS]);
    expect(phone.settings.get('device_idle_constants')).toBe('sensing_to=1000');
    expect(phone.temporary.size).toBe(api >= 28 ? 0 : 1);
  });

  it("follows the log, keeps others' entries unless strict, and runs no step twice", async () => {
    const phone = new Phone(33);
    phone.exceptIdle.add(MAPS);
    phone.user.add(MAIL);
    const shell = await startShell(site, phone);
    let java = shell.start(config);
    await isKnown();
    expect(statSync(join(site.folder, 'shell')).mode & 0o011).toBe(0);
    expect(await failureOf(shell.start(config))).toMatch('Another agent is using');

    await remote.list(CHAT, 'except-idle');
    await remote.list(EXCEPT_IDLE_APP, 'except-idle');
    await reports({ [`whitelist ${CHAT}`]: 'applied' });
    await remote.unlist(CHAT);
    await eventually(() => expect([...phone.exceptIdle]).toEqual([MAPS]));

    phone.screen(false);
    while (phone.mode !== 'deep') phone.input({ type: 'command', name: 'step' });
    await eventually(async () => expect((await remote.story()).at(-1)).toBe('observed deep'));
    phone.input({ type: 'motion' });
    await eventually(async () => expect(await remote.story()).toContain('motion'));
    expect([...phone.user]).toEqual([MAIL]);

    shell.before = (words) => (words[2] === 'step' ? java.kill().then(() => '') : undefined);
    await remote.command('step', 'deep');
    await java.closed;
    java = shell.start({ strict: true });
    await eventually(async () => expect(await outcomes()).toEqual(['refused']));
    expect(shell.ran.filter((words) => words[2] === 'step')).toHaveLength(1);
    expect([...phone.user]).toEqual([]);
  });

  it('runs no text of the service, and passes over what it does not know', async () => {
    const phone = new Phone(34);
    const texts = ['a.b; reboot', '$(reboot)', 'a.b reboot', '-reboot', 'a.b\nreboot', 'a.b,reboot=1'];
    const expiresAt = '2999-01-01T00:00:00.000Z';
    const desired = {
      schedule: [{ from: '22:00' }],
      whitelist: [...texts, MAIL].map((name) => ({ package: name, tier: 'user', expiresAt: null, novel: 1 })),
      temporary: texts.map((name, id) => ({ id: `${id}`, package: name, expiresAt })),
      constants: { ...Object.fromEntries(texts.map((text) => [text, 1])), idle_to: texts[5], sensing_to: [texts[0]] },
      deepEnabled: texts[0],
      commands: texts.flatMap((text, id) => [
        { id: `a${id}`, name: text, mode: 'deep', expiresAt },
        { id: `b${id}`, name: 'enable', mode: text, expiresAt },
      ]),
    };
    desired.whitelist.push({ package: CHAT, tier: 'novel', expiresAt: null }, 7);
    site.network.meddle = () => ({ status: 200, body: { now: Date.now(), key: 'key', desiredTag: '1', desired } });
    const shell = await startShell(site, phone);
    shell.start(site.config);

    const body = await eventually(() => site.network.requests.find(({ body }) => body.report).body);
    const applied = body.report.items.filter(({ status }) => status !== 'refused');
    expect(applied).toEqual([{ kind: 'whitelist', key: MAIL, status: 'applied' }]);
    expect(body.report.items).toHaveLength(3 * texts.length + 3);
    expect(body.acks.map(({ outcome }) => outcome)).toEqual(desired.commands.map(() => 'refused'));
    expect(shell.ran.flat().filter((word) => word.includes('reboot'))).toEqual([]);
    expect([...phone.user]).toEqual([MAIL]);
  });

  it("takes over from the app, which stands by and later puts back the shell's constants", async () => {
    const phone = new Phone(30);
    const app = Object.assign(new FakeAndroid(site, phone), { managed: config });
    app.granted.add('WRITE_SECURE_SETTINGS');
    await app.launch();
    await isKnown();
    await remote.policy({ constants: { idle_to: 7_200_000 } });
    await remote.list(MAIL);
    await reports({ 'constant idle_to': expect.stringMatching(/^applied/) });

    const shell = await startShell(site, phone, app);
    const java = shell.start({});
    await reports({ [`whitelist ${MAIL}`]: 'applied' });
    expect(await app.screen()).toContain('Connected: through the shell process');
    await remote.policy({ constants: { sensing_to: 5000 } });
    await eventually(() => expect(phone.settings.get('device_idle_constants')).toBe('sensing_to=5000'));
    await eventually(() => expect(shell.ran.findLast(([program]) => program === 'am').at(-1)).not.toContain('idle_to'));
    phone.screen(false);
    await eventually(async () => expect(await remote.story()).toContain('screen false'));
    await app.runJob();
    expect((await remote.story()).filter((event) => event === 'screen false')).toHaveLength(1);

    await java.kill();
    await remote.policy({});
    phone.bootedAt -= 15 * 60_000;
    await app.runJob();
    expect(await app.screen()).toContain('Connected: yes');
    expect(phone.settings.size).toBe(0);
  });

  it('takes no configuration from an app that only has its name, and names a wrong argument', async () => {
    const phone = new Phone(34);
    const impostor = { receive: () => JSON.stringify({ config, identity: { token: 'x'.repeat(40) } }) };
    const shell = await startShell(site, phone, impostor);
    shell.appPath = '/data/app/other/base.apk';
    expect(await failureOf(shell.start({}))).toMatch(/^url must be/);
    expect(await failureOf(shell.start({ ulr: 'x' }))).toMatch(/^ulr is not release, or KEY=VALUE/);
    expect(site.network.requests).toEqual([]);
  });
});

import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describeWith, projectRoot } from '../support/requirements.js';
import { descriptorOf, readDex, readLevels, readTypings } from './support/android-api.js';

const BUILD = join(projectRoot, 'scripts/agent/build.js');
/** D8's table leaves these out. */
const OF_EVERY_OBJECT = [
  ...['equals(Ljava/lang/Object;)Z', 'hashCode()I', 'toString()Ljava/lang/String;', 'getClass()Ljava/lang/Class;'],
  ...['clone()Ljava/lang/Object;', 'notifyAll()V', 'wait(J)V'],
];
const source = (path) => readFileSync(join(projectRoot, 'apps/agent', path), 'utf8');
const run = (program, ...args) => execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe' });

it('npm run agent names what to install', () => {
  const { status, stderr } = spawnSync(process.execPath, [BUILD], { encoding: 'utf8', env: { PATH: '' } });
  expect(status).toBe(1);
  expect(stderr).toContain('sudo apt-get install default-jdk-headless apksigner zipalign zip');
});

it("the agent's core imports nothing of Android", () => {
  const core = 'src/org/dozefleet/agent/core';
  const files = readdirSync(join(projectRoot, 'apps/agent', core));
  expect(files.filter((file) => /\bandroid\.\w/.test(source(`${core}/${file}`)))).toEqual([]);
});

describeWith(['java', 'apkTools'], "the agent's APK", () => {
  let scratch, apk, api, levelOf, typingsOf, dex;

  beforeAll(() => {
    scratch = mkdtempSync(join(tmpdir(), 'dozefleet-apk-'));
    apk = join(scratch, 'dozefleet-agent.apk');
    const env = { ...process.env, DOZEFLEET_AGENT_KEY_DIR: join(scratch, 'key') };
    execFileSync(process.execPath, [BUILD, scratch], { env, stdio: 'pipe' });
    const inputs = JSON.parse(run(process.execPath, join(import.meta.dirname, 'support/build-inputs.js')));
    ({ api } = inputs);
    levelOf = readLevels(inputs.bundletool, scratch);
    typingsOf = readTypings(inputs.typings);
    dex = readDex(apk);
  }, 300_000);
  afterAll(() => rmSync(scratch, { recursive: true, force: true }));

  const methods = () =>
    api.flatMap(({ name: owner, methods }) =>
      methods.map((method) => {
        const { name, parameters, result = 'void' } = method;
        const type = `(${parameters.map(descriptorOf).join('')})${descriptorOf(result)}`;
        return { ...method, owner, signature: [descriptorOf(owner), name === 'new' ? '<init>' : name, type] };
      }),
    );

  /** Past the end of D8's table, only a method without parameters is beyond doubt in the typings. */
  function levelInTypings({ owner, name, parameters, result }) {
    const declaration = typingsOf(owner).find(({ text }) => text === `public ${name}(): ${result};`);
    return parameters.length === 0 ? declaration?.since : undefined;
  }

  it('is small, aligned, and signed for every level', () => {
    expect(statSync(apk).size).toBeLessThan(100_000);
    run('zipalign', '-c', '4', apk);
    const verdict = run('apksigner', 'verify', '--verbose', '--min-sdk-version', '23', apk);
    expect(verdict).toMatch(/v1 scheme.*true\n.*v2 scheme.*true\n.*v3 scheme.*true/);
    // From target 30, Android installs no APK whose resource table is compressed.
    expect(run('aapt', 'list', '-v', apk)).toMatch(/Stored.*resources\.arsc/);
    expect(statSync(join(scratch, 'key')).mode & 0o077).toBe(0);
  });

  it('asks for no wake lock, alarm or location, and lets no other app in', () => {
    const badging = run('aapt', 'dump', 'badging', apk);
    expect(badging).toMatch(/name='org.dozefleet.agent'.*sdkVersion:'23'\ntargetSdkVersion:'35'/s);
    expect([...badging.matchAll(/uses-permission: name='android.permission.(\w+)'/g)].map(([, name]) => name)).toEqual([
      ...['INTERNET', 'ACCESS_NETWORK_STATE', 'RECEIVE_BOOT_COMPLETED', 'FOREGROUND_SERVICE'],
      ...['FOREGROUND_SERVICE_SPECIAL_USE', 'DUMP', 'WRITE_SECURE_SETTINGS'],
    ]);
    expect(dex.references.filter((parts) => /WakeLock|location|AlarmManager; set/.test(parts.join(' ')))).toEqual([]);

    const manifest = run('aapt', 'dump', 'xmltree', apk, 'AndroidManifest.xml');
    const parts = manifest.split('E: ').filter((part) => /^(activity|service|receiver|provider) /.test(part));
    const value = (part, name) =>
      new RegExp(`android:${name}\\(.*?\\)=(?:"(.*?)"|\\(.*?\\)(\\w+))`).exec(part)?.slice(1).join('');
    const whoMayCall = (part) => (value(part, 'exported') === '0x0' ? 'nobody' : (value(part, 'permission') ?? 'all'));
    expect(Object.fromEntries(parts.map((part) => [value(part, 'name'), whoMayCall(part)]))).toEqual({
      '.StatusScreen': 'all',
      '.Provision': 'android.permission.DUMP',
      '.HandoverReceiver': 'android.permission.DUMP',
      '.BootReceiver': 'nobody',
      '.AgentService': 'nobody',
      '.library.SyncJob': 'nobody',
    });
    expect(value(manifest, 'allowBackup')).toBe('0x0');
    expect(value(manifest, 'foregroundServiceType')).toBe('0x40000000');
    for (const [, name] of manifest.matchAll(/android:name\(.*?\)="(\.[\w.]+)"/g)) {
      expect([...dex.classes.keys()]).toContain(descriptorOf(`org.dozefleet.agent${name}`));
    }
  });

  it('can be provisioned a second time, since the task of that activity ends with it', () => {
    const parts = run('aapt', 'dump', 'xmltree', apk, 'AndroidManifest.xml').split('E: ');
    const provision = parts.find((part) => part.includes('".Provision"'));
    expect(provision).toMatch(/android:launchMode\S+ 0x10\)0x3\n/);
    expect(provision).toMatch(/android:excludeFromRecents\S+ 0x12\)0xffffffff\n/);
  });

  it('offers a device manager every key of the configuration', () => {
    const offered = run('aapt', 'dump', 'xmltree', apk, 'res/xml/configuration.xml').match(/(?<=android:key\S+=")\w+/g);
    const [keys] = /KEYS =[^;]*/.exec(source('src/org/dozefleet/agent/core/Config.java'));
    expect(offered).toEqual(keys.match(/(?<=")\w+(?=")/g));
  });

  it('was compiled against members that Android has, with these signatures and levels', () => {
    const wrong = methods().filter((method) => {
      const level = levelOf(...method.signature) ?? levelInTypings(method);
      return method.modifier !== 'hidden' && Math.max(level, 23) !== method.level;
    });
    expect(wrong.map(({ signature }) => signature.join(' '))).toEqual([]);

    for (const { owner, name, modifier } of methods().filter((each) => !/new|hidden/.test(each.name + each.modifier))) {
      const declared = expect.stringMatching(`^public ${modifier === 'static' ? 'static ' : ''}${name}[(<]`);
      // The typings leave out these two packages.
      if (!/^(org\.json|android\.app\.job)\./.test(owner))
        expect(typingsOf(owner).map(({ text }) => text)).toContainEqual(declared);
    }
    expect(levelOf('Landroid/os/SystemClock;', 'elapsedRealtime', '()I')).toBeUndefined();
    expect(levelOf('Ljava/io/File;', 'toPath', '()Ljava/nio/file/Path;')).toBe(26);
  });

  it("has Android's values for the constants and attributes that are compiled into it", () => {
    const attributes = [...source('platform/res/values/attributes.xml').matchAll(/name="(\w+)" (id|value)="(\w+)"/g)];
    const enumerated = (name) =>
      ({
        specialUse: ['android.content.pm.ServiceInfo', 'FOREGROUND_SERVICE_TYPE_SPECIAL_USE'],
        singleInstance: ['android.content.pm.ActivityInfo', 'LAUNCH_SINGLE_INSTANCE'],
      })[name] ?? ['android.content.RestrictionEntry', `TYPE_${name.replace('bool', 'boolean').toUpperCase()}`];
    const constants = [
      ...api.flatMap(({ name: owner, fields }) =>
        fields.flatMap(({ name, value }) => (value ? [[owner, name, value]] : [])),
      ),
      ...attributes.map(([, name, kind, value]) => [
        ...(kind === 'id' ? ['android.R.attr', name] : enumerated(name)),
        Number(value),
      ]),
    ];
    const isWrong = ([owner, name, value]) =>
      !typingsOf(owner).some(({ text }) => text === `public static ${name}: ${value};`);
    expect(constants.length).toBeGreaterThan(40);
    expect(constants.filter(isWrong)).toEqual([]);
  });

  it('refers only to what API 23 has, or to what the table marks as newer', () => {
    const parentsOf = (type) =>
      dex.classes.get(type)?.parents ??
      api.flatMap(({ name, parent }) => (descriptorOf(name) === type && parent ? descriptorOf(parent) : []));
    const newer = new Set(methods().flatMap(({ level, signature }) => (level > 23 ? signature.join(' ') : [])));
    const isSound = (owner, name, type) =>
      dex.classes.get(owner)?.members.includes(`${name}:${type}`) ||
      newer.has(`${owner} ${name} ${type}`) ||
      levelOf(owner, name, type) <= 23 ||
      OF_EVERY_OBJECT.includes(`${name}${type}`) ||
      `${owner} ${name}` === 'Ljava/lang/Object; <init>' ||
      (name !== '<init>' && parentsOf(owner).some((parent) => isSound(parent, name, type)));

    expect([...dex.classes.keys()].filter((name) => !name.startsWith('Lorg/dozefleet/agent/'))).toEqual([]);
    expect(dex.references.length).toBeGreaterThan(500);
    expect(dex.references.filter((reference) => !isSound(...reference)).map((parts) => parts.join(' '))).toEqual([]);
  });

  it('has beside it a library with no foreground service', () => {
    execFileSync('jar', ['xf', 'dozefleet-agent.aar'], { cwd: scratch });
    expect(readFileSync(join(scratch, 'AndroidManifest.xml'), 'utf8')).not.toMatch(/foreground/i);
    const classes = run('jar', 'tf', join(scratch, 'classes.jar')).trim().split('\n');
    expect(classes).toContain('org/dozefleet/agent/library/Dozefleet.class');
    expect(classes.filter((name) => !/^org\/dozefleet\/agent\/(core|library)\//.test(name))).toEqual([]);
  });
});

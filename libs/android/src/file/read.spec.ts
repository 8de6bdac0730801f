import { randomBytes } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { MAX_CHANGES, MAX_LINE_LENGTH } from '../input/index.js';
import { bugreport, fixtures, read, zipOf } from '../testing/index.js';
import { levelOf } from './level.js';
import { readDeviceFile } from './read.js';

const utf16 = (text) => Buffer.from(text, 'utf16le');

describe('recognising a file', () => {
  it.each([
    ['history', 'batterystats'],
    ['format2', 'batterystats'],
    ['checkin', 'batterystats-checkin'],
    ['events', 'logcat'],
    ['debugLines', 'logcat'],
    ['dump', 'dumpsys-deviceidle'],
    ['whitelist', 'whitelist'],
    ['constants', 'constants'],
    ['commands', 'constants'],
    ['deviceidleXml', 'config-xml'],
    ['sysconfig', 'config-xml'],
    ['bugreport', 'bugreport'],
  ])('takes %s for a whole %s', async (name, kind) => {
    expect(await read(fixtures[name])).toMatchObject({ kind, partial: false });
  });

  it.each(['history', 'format2'])('knows %s without its header', async (name) => {
    expect((await read(fixtures[name].replace(/.*\n/, ''))).history).toEqual((await read(fixtures[name])).history);
  });

  it.each([
    ['dump', '  mEnabled=true\n  mSigMotionActive=true\n  mState=IDLE\n'],
    ['log', '03-14 01:02:03.456  1500  1620 I device_idle: [5,step]\n'],
  ])('knows API 23 by the form of its %s', async (_name, text) => {
    expect(levelOf(await read(text))).toBe(23);
  });

  it('takes the listing of `sys-whitelist` for the system tier alone', async () => {
    const { whitelist } = await read('com.example.phone,1001\ncom.example.store,10020\n');
    expect(whitelist).toMatchObject({
      system: ['com.example.phone', 'com.example.store'],
      user: null,
      exceptIdle: null,
    });
  });

  it.each([
    ['its variables', 'COUNT=3\nsettings put global device_idle_constants idle_to=5 || true\nretries=2\n'],
    [
      'a value held in a variable',
      'ALL=1\ndevice_idle_constants="idle_to=5"\nsettings put global device_idle_constants $ALL\n',
    ],
    [
      'a key that it deletes',
      'adb shell device_config put device_idle sensing_to 1\nadb shell device_config delete device_idle sensing_to\nadb shell device_config override device_idle idle_to 5\n',
    ],
  ])("leaves out of a script's constants %s", async (_case, text) => {
    expect([...(await read(text)).settings.pairs]).toEqual([['idle_to', '5']]);
  });

  it('reads the state of a dump whose last line has no line end', async () => {
    const { dump } = await read('  mLightEnabled=true  mDeepEnabled=true\n  mState=INACTIVE mLightState=IDLE');
    expect(dump).toMatchObject({ deep: 'INACTIVE', light: 'IDLE' });
  });

  it('does not call a tier empty when its only row is damaged', async () => {
    const { whitelist } = await read('system,com.example.phone,1001\nuser,#REF!,10020\n');
    expect(whitelist.user).toBeNull();
  });

  it('looks past a long preamble, and counts it', async () => {
    const contents = await read('some notes\n'.repeat(700) + fixtures.whitelist);
    expect(contents).toMatchObject({ kind: 'whitelist', skippedLines: 700 });
  });

  it.each([
    ['empty', ''],
    ['an error message', 'error: no such thing\n'],
  ])('does not call a long text of no known kind %s by how it ends', async (_case, ending) => {
    await expect(read('some notes\n'.repeat(500) + ending)).rejects.toThrow(/not a bugreport/);
  });

  it.each([
    ['', /empty/],
    ['PS C:\\> adb shell dumpsys deviceidle whitelist\n', /empty/],
    ['error: no devices/emulators found\n', /error message.*no device/],
    ['adb: device unauthorized.\nThis adb server is not set up.\n', /not authorised/],
    ["Can't find service: deviceidle\n", /no such service/],
    ["Permission Denial: can't dump DeviceIdleController from pid=1\n", /permission was denied/],
    ['/system/bin/sh: dumpsys: not found\n', /command was not found/],
    ['cmd: Failure calling service deviceidle: Failed transaction\n', /command failed/],
    ['null\n', /no constants are set/],
    ['Statistics since last charge:\n  System starts: 0\n', /no history/],
    ['name=value,other=1\n', /not a bugreport/],
    ['<?xml version="1.0"?>\n<manifest/>\n', /root is not/],
    ['\x89PNG\r\n\x1a\n\0\0\0\rIHDR', /binary data/],
  ])('refuses %j', async (text, message) => {
    await expect(read(text)).rejects.toThrow(message);
  });
});

describe.each(Object.entries(fixtures))('%s as people save it', (_name, text) => {
  it.each([
    ['a byte-order mark', () => `\ufeff${text}`],
    ['CRLF', () => text.replaceAll('\n', '\r\n')],
    ['the doubled CR of an old adb', () => text.replaceAll('\n', '\r\r\n')],
    ['a PowerShell redirect', () => utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
    ['big-endian UTF-16 with no mark', () => utf16(text).swap16()],
    ['prompts around it', () => `me@host:~$ adb shell dumpsys\n* daemon started successfully\n${text}me@host:~$ `],
    ['hard spaces and colours', () => text.replaceAll(' ', '\xa0').replace(/^.+$/gm, '\x1b[32m$&\x1b[0m')],
    ['gzip', () => gzipSync(text)],
    ['a zip', () => zipOf({ 'saved.txt': text })],
  ])('is the same with %s', async (_way, save) => {
    expect(await read(await save(), 97)).toEqual(await read(text));
  });
});

describe('a zipped bugreport', () => {
  it('is read from the entry that main_entry.txt names', async () => {
    const zip = await zipOf({ 'bugreport-old.txt': 'x', 'main.txt': fixtures.bugreport, 'main_entry.txt': 'main.txt' });
    expect(await read(zip)).toEqual(await read(fixtures.bugreport));
  });

  it('is refused when it holds other files only', async () => {
    await expect(read(await zipOf({ 'a.txt': 'a', 'b.txt': 'b' }))).rejects.toThrow(/holds no bugreport/);
  });
});

describe('a file that is cut off', () => {
  const upTo = (text, marker) => text.slice(0, text.indexOf(marker) + marker.length);
  const padded = fixtures.bugreport + randomBytes(40_000).toString('hex');

  it.each([
    ['history', 'device_idle=ful', { history: { lastOffsetMs: 120_000 } }],
    ['checkin', '9,h,1680', { history: { records: 9 } }],
    ['events', 'device_idle: [5,s:al', { log: { records: 11 } }],
    ['dump', 'user apps:\n    com.example.ma', { whitelist: { system: ['com.example.push'], user: null } }],
    ['whitelist', 'user,com.example.ma', { whitelist: { system: ['com.example.push'], user: null } }],
    ['sysconfig', 'usage-save pack', { whitelist: { system: ['com.example.push'], exceptIdle: null } }],
    ['bugreport', 'Idling history:\n', { properties: { api: 34 }, history: { records: 14 } }],
  ])('gives what %s has before the cut', async (name, marker, expected) => {
    expect(await read(upTo(fixtures[name], marker))).toMatchObject({ ...expected, partial: true });
  });

  it.each([
    ['gzip', () => gzipSync(padded)],
    ['zip', () => zipOf({ 'version.txt': '2.0', 'bugreport-slate.txt': padded })],
  ])('gives what a %s has before the cut', async (_packing, pack) => {
    const contents = await read((await pack()).subarray(0, 20_000));
    expect(contents).toEqual({ ...(await read(fixtures.bugreport)), partial: true });
  });
});

describe('limits', () => {
  it('refuses a line that never ends without reading on', async () => {
    let bytesRead = 0;
    async function* endless() {
      for (; ; bytesRead += 65_536) yield Buffer.alloc(65_536, 'a');
    }
    await expect(readDeviceFile({ bytes: endless() })).rejects.toThrow('A line is over the limit of 4 MiB');
    expect(bytesRead).toBeLessThan(2 * MAX_LINE_LENGTH);
  });

  it('refuses endless text of no known kind', async () => {
    async function* endless() {
      for (;;) yield Buffer.from('lorem ipsum\n'.repeat(100));
    }
    await expect(readDeviceFile({ bytes: endless() })).rejects.toThrow(/not a bugreport/);
  });

  it('reads a month with a change in every minute whole', async () => {
    const { history, partial } = await read('9,h,60000,-S\n9,h,60000,+S\n'.repeat(30 * 24 * 30));
    expect([history.lastOffsetMs, partial]).toEqual([30 * 24 * 3_600_000, false]);
  });

  it('stops keeping changes at the limit, and says so', async () => {
    const flicker = '9,h,1,-S,Bp=n,di=off\n9,h,1,+S,Bp=a,di=full\n'.repeat(Math.ceil(MAX_CHANGES / 6));
    const { history, partial } = await read(flicker);
    expect([history.entries.length, partial]).toEqual([MAX_CHANGES, true]);
  });

  it('refuses a gzip bomb', async () => {
    await expect(read(gzipSync(Buffer.alloc(40_000_000, '\n')))).rejects.toThrow(/800 times its size/);
  });

  it('refuses a zip by the size that it declares', async () => {
    const zip = await zipOf({ 'bugreport-slate.txt': fixtures.bugreport });
    zip.writeUInt32LE(2 ** 31, zip.indexOf('PK\x01\x02') + 24);
    await expect(read(zip)).rejects.toThrow('over the limit of 1024 MiB');
  });

  it('refuses packing within packing within packing', async () => {
    await expect(read(gzipSync(gzipSync(gzipSync(fixtures.dump))))).rejects.toThrow(/packed more than 2 times/);
  });
});

it('keeps no position, account, serial or log text of a bugreport', async () => {
  const kept = JSON.stringify(await read(bugreport() + fixtures.checkin));
  expect(kept).toContain('com.example.mail');
  expect(kept).not.toMatch(/59\.91|alice|SERIAL|diary/);
});

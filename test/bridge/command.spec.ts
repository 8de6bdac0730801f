import { freePort } from '#platform/embedded';
import { chmodSync, existsSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { runCli, startCli } from '../support/cli.js';
import { startProcess } from '../support/processes.js';
import { describeWith, programs } from '../support/requirements.js';
import { eventually } from '../support/service.js';
import { scratchFolder } from '../support/up.js';
import { remoteOf } from './support/bench.js';
import { startFakeAdbd } from './support/fake-adbd.js';
import { APPS, FakeDevice } from './support/fake-device.js';
import { useBench } from './support/setup.js';

const [MAIL] = APPS;

let bench, service, key;
useBench((made) => ({ bench, service, key } = made));

/** Every run names its adb server, so none can reach the one on the default port. */
function invocation(args, { adb = bench.adb.address, ...env } = {}) {
  const connection = { DOZEFLEET_URL: service.url, DOZEFLEET_KEY: key, DOZEFLEET_DATA_DIR: bench.stateDir };
  return [['bridge', ...args, '--adb', adb], { env: { ...connection, ...env } }];
}
const run = (args, env?) => runCli(...invocation(args, env));

describe('dozefleet bridge', () => {
  it('says so when it finds no device', async () => {
    expect(await run(['--once'])).toMatchObject({ code: 0, stderr: expect.stringContaining('found no device') });
  });

  it('prints a dry run, applies it, and releases', async () => {
    const device = bench.add(33);
    await device.remote.create();
    await device.remote.list(MAIL);
    const printed = (sign) => `${device.serial}: dumpsys deviceidle whitelist ${sign}${MAIL}\n`;

    expect(await run(['--once', '--dry-run'])).toMatchObject({ code: 0, stdout: printed('+') });
    expect(await run(['--once'])).toMatchObject({ code: 0, stderr: expect.stringContaining('1 done') });
    expect(await run(['release', '--dry-run'])).toMatchObject({ code: 0, stdout: printed('-') });
    expect(device.user).toEqual(new Set([MAIL]));
    expect(await run(['release'])).toMatchObject({ code: 0 });
    expect(device.user).toEqual(new Set());
  });

  it('does not run a step again after being killed during it', async () => {
    const device = bench.add(33);
    await device.remote.create();
    await device.remote.command('step');
    const bridge = startCli(...invocation([]));
    device.intercept = (command) => (command.includes(' step') ? bridge.stop('SIGKILL').then(() => '') : undefined);
    await bridge.exited;
    expect(await run(['--once'])).toMatchObject({ code: 0, stderr: expect.stringContaining('not run again') });
    expect(device.writes).toEqual(['dumpsys deviceidle step deep']);
  });

  it('fails for a device that does not answer', async () => {
    bench.add(33).intercept = () => new Promise(() => {});
    const { code, stderr } = await run(['--once', '--timeout', '200ms']);
    expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining('No answer to "getprop"') });
  });

  it('does not start an adb server where none listens', async () => {
    const [program, trace] = [join(bench.stateDir, 'adb'), join(bench.stateDir, 'ran')];
    writeFileSync(program, `#!/bin/sh\n: > '${trace}'\n`);
    chmodSync(program, 0o755);
    const { code, stderr } = await run(['--once'], { adb: `127.0.0.1:${await freePort()}`, PATH: bench.stateDir });
    expect({ code, stderr }).toEqual({ code: 3, stderr: expect.stringContaining('Cannot reach an adb server') });
    expect(existsSync(trace)).toBe(false);
  });

  it('refuses a key that cannot do the work before it touches a device', async () => {
    const device = bench.add(33);
    const viewer = await service.client.post('/v1/keys', { body: { name: 'looker', role: 'viewer' } });
    for (const DOZEFLEET_KEY of [viewer.key, 'not-a-key'])
      expect(await run([], { DOZEFLEET_KEY })).toMatchObject({ code: 4 });
    expect(device.received).toEqual([]);
  });
});

describeWith('adb', 'through a real adb server', () => {
  const home = scratchFolder();
  const cleanUps = [];
  afterAll(() => Promise.all(cleanUps.map((cleanUp) => cleanUp())));

  let port, server;

  beforeAll(async () => {
    port = await freePort();
    // Left to itself the server looks for devices on USB, on the emulators' ports and by mDNS.
    const probing = { ADB_USB: '0', ADB_EMU: '0', ADB_MDNS: '0', ADB_LOCAL_TRANSPORT_MAX_PORT: '0' };
    const env = { HOME: home, TMPDIR: home, ADB_TRACE: 'transport', ...probing };
    server = startProcess(programs.adb, ['-P', String(port), 'nodaemon', 'server'], { env });
    cleanUps.push(() => server.stop('SIGKILL'));
  });

  /** Gives the device's serial. */
  async function attach(device, losesNetworkAt?) {
    const daemon = await startFakeAdbd(device, losesNetworkAt);
    cleanUps.push(daemon.close);
    const serial = `127.0.0.1:${daemon.port}`;
    await eventually(() => connectDevice(port, serial));
    return serial;
  }

  it('follows a device, applies its whitelist, unplugs it and plugs it in again on exit', async () => {
    const bridge = startCli(...invocation(['--unplug', '--service-poll', '100ms'], { adb: `127.0.0.1:${port}` }));
    cleanUps.push(() => bridge.stop('SIGKILL'));

    const device = new FakeDevice(33);
    device.plug(true);
    const serial = await attach(device);
    expect(server.output.stderr).not.toMatch(/client_socket_thread|usb_dispatch|mdns/);

    const remote = remoteOf(service, serial);
    await eventually(() => remote.call('GET'));
    await remote.list(MAIL);
    await eventually(async () => expect(await remote.report()).toEqual({ [`whitelist ${MAIL}`]: 'applied' }));
    expect(device.state.charging).toBe(false);
    device.screen(false);
    await eventually(async () => expect(await remote.call('GET')).toMatchObject({ api: 33, deep: 'INACTIVE' }));

    expect(await bridge.stop('SIGINT')).toMatchObject({ code: 0 });
    expect(device.state.charging).toBe(true);
    await eventually(async () => expect((await remote.story()).at(-1)).toBe('charge true'));
  });

  it('does not run a step again when the device took it and was lost before it answered', async () => {
    const device = new FakeDevice(33);
    const serial = await attach(device, (line) => line.includes(' step') && device.writes.length === 0);
    const remote = remoteOf(service, serial);
    await remote.create();
    await remote.command('step');

    const once = () => bench.once({ adb: { host: '127.0.0.1', port }, serials: [serial] });
    expect(await once()).toMatchObject({ failed: 1 });
    expect(bench.logged.join('\n')).toContain("Failure: 'closed'");
    // The server connects again by itself, but only after some seconds.
    await askServer(port, `host:disconnect:${serial}`);
    await eventually(async () => {
      // The server may say "already connected" of the connection that it is still closing.
      await connectDevice(port, serial);
      expect(await once()).toEqual({ done: 1, skipped: 0, failed: 0 });
    });
    expect(device.writes).toEqual(['dumpsys deviceidle step deep']);
    expect(await remote.commands()).toMatchObject([{ status: 'refused' }]);
  });

  it('carries the longest command to a device of API 23, whose packets are the smallest', async () => {
    const device = new FakeDevice(23);
    const serial = await attach(device);
    const frame = 'settings put global device_idle_constants vendor=,idle_to=600000';
    const vendorPair = `vendor=${'x'.repeat(4000 - frame.length)}`;
    device.settings.set('device_idle_constants', vendorPair);
    await remoteOf(service, serial).create();
    await remoteOf(service, serial).policy({ constants: { idle_to: 600_000 } });

    await bench.once({ adb: { host: '127.0.0.1', port }, serials: [serial] });
    expect(device.writes.map(({ length }) => length)).toEqual([4000]);
    expect(device.settings.get('device_idle_constants')).toBe(`${vendorPair},idle_to=600000`);
  });
});

/** Asks the server directly: `adb connect` would start a second server if this one were not up yet. */
function askServer(port, request) {
  const socket = connect(port, '127.0.0.1');
  socket.write(request.length.toString(16).padStart(4, '0') + request);
  return text(socket);
}

async function connectDevice(port, serial) {
  expect(await askServer(port, `host:connect:${serial}`)).toContain('connected to');
}

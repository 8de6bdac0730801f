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
import { listenOnLoopback } from './support/fake-adb-server.js';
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

async function unusedPort() {
  const { port, close } = await listenOnLoopback(() => {});
  await close();
  return port;
}

describe('dozefleet bridge', () => {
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
    const { code, stderr } = await run(['--once'], { adb: `127.0.0.1:${await unusedPort()}`, PATH: bench.stateDir });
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

  it('follows a device, applies its whitelist, unplugs it and plugs it in again on exit', async () => {
    const port = String(await unusedPort());
    // Left to itself the server looks for devices on USB, on the emulators' ports and by mDNS.
    const probing = { ADB_USB: '0', ADB_EMU: '0', ADB_MDNS: '0', ADB_LOCAL_TRANSPORT_MAX_PORT: '0' };
    const env = { HOME: home, TMPDIR: home, ...probing };
    const server = startProcess(programs.adb, ['-P', port, 'nodaemon', 'server'], {
      env: { ...env, ADB_TRACE: 'transport' },
    });
    cleanUps.push(() => server.stop('SIGKILL'));
    const bridge = startCli(...invocation(['--unplug', '--service-poll', '100ms'], { adb: `127.0.0.1:${port}` }));
    cleanUps.push(() => bridge.stop('SIGKILL'));

    const device = new FakeDevice(33);
    device.plug(true);
    const daemon = await startFakeAdbd(device);
    cleanUps.push(daemon.close);
    const serial = `127.0.0.1:${daemon.port}`;
    await eventually(() => connectDevice(port, serial));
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
});

/** Asks the server directly: `adb connect` would start a second server if this one were not up yet. */
async function connectDevice(port, serial) {
  const request = `host:connect:${serial}`;
  const socket = connect(Number(port), '127.0.0.1');
  socket.write(request.length.toString(16).padStart(4, '0') + request);
  expect(await text(socket)).toContain('connected to');
}

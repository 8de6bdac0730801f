import { createClient } from '#client';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { release, runBridge, runOnce } from '../../../apps/bridge/src/index.js';
import { FakeAdbServer } from './fake-adb-server.js';
import { FakeDevice } from './fake-device.js';

const ADMIN_TYPES = ['policy', 'adminCommand', 'commandAck'];
let lastSerial = 0;

/** An adb server with no devices yet, a state folder, and the means to run a bridge between them and a service. */
export async function startBench(service, key) {
  const adb = await new FakeAdbServer().start();
  const stateDir = mkdtempSync(join(tmpdir(), 'dozefleet-bridge-'));
  const running = [];
  const never = new AbortController().signal;

  const bench = {
    adb,
    stateDir,
    logged: [] as string[],
    /** While this is set, the bridge's requests fail as if the service were down. */
    serviceIsAway: false,

    options: (overrides = {}) => ({
      adb: { host: '127.0.0.1', port: adb.port },
      client: createClient({
        url: service.url,
        key,
        fetch: (request) => (bench.serviceIsAway ? Promise.reject(new Error('away')) : fetch(request)),
      }),
      log: ({ serial, message, cause }) => bench.logged.push([serial, message, cause].filter(Boolean).join(': ')),
      stateDir,
      mode: 'apply',
      strict: false,
      unplug: false,
      devicePollMs: 900_000,
      servicePollMs: 50,
      timeoutMs: 20_000,
      ...overrides,
    }),
    once: (overrides?) => runOnce(bench.options(overrides), never),
    release: (overrides?) => release(bench.options(overrides), never),

    /** Starts a bridge, and gives the function that stops it. */
    follow(overrides?) {
      const controller = new AbortController();
      const ended = runBridge(bench.options(overrides), controller.signal);
      running.push(() => (controller.abort(), ended));
      return running.at(-1);
    },

    /** Attaches a new device. It has a `serial`, and `remote` for what the service holds of it. */
    add(api, build?) {
      const serial = `bench-${++lastSerial}`;
      return adb.attach(
        serial,
        Object.assign(new FakeDevice(api, build), { serial, remote: remoteOf(service, serial) }),
      );
    },

    async stop() {
      await Promise.all(running.map((stop) => stop()));
      await adb.stop();
      rmSync(stateDir, { recursive: true, force: true });
    },
  };
  return bench;
}

/** What an admin does and sees for one device. */
export function remoteOf(service, id) {
  async function call(method, path = '', body?) {
    const answer = await service.request(method, `/v1/devices/${encodeURIComponent(id)}${path}`, { body });
    if (answer.status >= 300) throw new Error(`${method} ${path}: ${answer.status} ${JSON.stringify(answer.body)}`);
    return answer.body;
  }
  const events = async () =>
    (await call('GET', '/events?limit=1000')).items.filter(({ type }) => !ADMIN_TYPES.includes(type));
  const inShort = ({ type, on, plugged, mode }) => [type, on ?? plugged ?? mode].join(' ').trim();

  return {
    call,
    events,
    create: () => call('PUT', '', {}),
    list: (name, tier = 'user') => call('PUT', `/whitelist/${name}`, { tier }),
    unlist: (name) => call('DELETE', `/whitelist/${name}`),
    policy: (policy) => call('PUT', '/policy', policy),
    command: (name, mode?) => call('POST', '/commands', { name, mode }),
    /** Oldest first. */
    commands: async () => (await call('GET', '/commands')).items.toReversed(),
    /** The inputs and reports, each in short: `screen false`. */
    story: async () => (await events()).filter(({ type }) => !/profile|whitelist|network/.test(type)).map(inShort),
    /** By kind and key, the status and any detail. */
    async report() {
      const { items } = await call('GET', '/apply-report');
      const entries = items.map(({ kind, key, status, detail }) => [
        `${kind} ${key}`,
        detail ? `${status}: ${detail}` : status,
      ]);
      return Object.fromEntries(entries);
    },
  };
}

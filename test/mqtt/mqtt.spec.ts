import { createClient } from '#client';
import { connectAsync } from 'mqtt';
import { mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runMqtt } from '../../apps/mqtt/src/index.js';
import { readImage, readServices } from '../deployment/compose-file.js';
import { runCli, startCli } from '../support/cli.js';
import { startProcess } from '../support/processes.js';
import { describeWith, projectRoot } from '../support/requirements.js';
import { eventually, startService } from '../support/service.js';
import { scratchFolder } from '../support/up.js';
import { ACCOUNT, makeCertificates, startMosquitto } from './mosquitto.js';

const HOUR = 3_600_000;
const LISTENING = /listening on dozefleet[^]*listening on fully|listening on fully[^]*listening on dozefleet/;

describeWith(['mosquitto', 'openssl'], 'the MQTT client', () => {
  const folder = scratchFolder();
  let service, broker, certificate, ingestKey, viewerKey, stateDir, logged, serviceIsAway;
  let stops = [];

  beforeAll(async () => {
    service = await startService({ DOZEFLEET_DEVICE_BURST: '1000', DOZEFLEET_DEVICE_RATE: '1' });
    const keyFor = async (role) => (await service.client.post('/v1/keys', { body: { name: role, role } })).key;
    [ingestKey, viewerKey] = [await keyFor('ingest'), await keyFor('viewer')];
    certificate = makeCertificates(folder);
  });
  beforeEach(async () => {
    const tls = (name) => [`certfile ${certificate(`${name}.pem`)}`, `keyfile ${certificate(`${name}.key`)}`];
    const mutual = [...tls('broker'), `cafile ${certificate('ca.pem')}`, 'require_certificate true'];
    broker = await startMosquitto([[], tls('broker'), mutual, tls('elsewhere'), ['max_qos 0']]);
    stateDir = mkdtempSync(join(folder, 'state-'));
    [stops, logged, serviceIsAway] = [[], '', false];
  });
  afterEach(async () => {
    await Promise.all(stops.map((stop) => stop()));
    await broker.remove();
  });
  afterAll(() => service.stop());

  const clientOf = (key) =>
    createClient({
      url: service.url,
      key,
      fetch: (...args) => (serviceIsAway ? Promise.reject(new Error('away')) : fetch(...args)),
    });
  const untilLogged = (pattern) => eventually(() => expect(logged).toMatch(pattern));

  /** Runs the client in this process, and gives the function that stops it. */
  async function follow(overrides = {}) {
    const controller = new AbortController();
    logged = '';
    let onListening;
    const listening = new Promise((resolve) => (onListening = resolve));
    function log({ message, cause }) {
      logged += `${[message, cause].filter(Boolean).join(': ')}\n`;
      if (LISTENING.test(logged)) onListening();
    }
    const options = {
      broker: { url: broker.url, ...ACCOUNT },
      client: clientOf(ingestKey),
      log,
      stateDir,
      filters: [],
    };
    const ended = runMqtt({ ...options, ...overrides }, controller.signal);
    stops.push(() => (controller.abort(), ended));
    // Polling would go on after a client that is refused has ended, and keep Jest's worker alive.
    await Promise.race([ended, listening]);
    return stops.at(-1);
  }

  function invocation(args, env = {}) {
    const account = { DOZEFLEET_MQTT_USERNAME: ACCOUNT.username, DOZEFLEET_MQTT_PASSWORD: ACCOUNT.password };
    const connection = { DOZEFLEET_URL: service.url, DOZEFLEET_KEY: ingestKey, DOZEFLEET_MQTT_BROKER: broker.url };
    return [['mqtt', '--state-dir', stateDir, ...args], { env: { ...connection, ...account, ...env } }];
  }

  async function startCommand(args, env?) {
    const command = startCli(...invocation(args, env));
    stops.push(() => command.stop('SIGKILL'));
    await command.waitFor(LISTENING);
    return command;
  }

  async function eventsOf(id) {
    const events = [];
    for await (const event of service.client.items('/v1/devices/{id}/events', { path: { id } })) events.push(event);
    return events;
  }
  const inShort = ({ type, on, plugged, api }) => [type, on ?? plugged ?? api].join(' ').trim();
  const untilStory = (id, story) => eventually(async () => expect((await eventsOf(id)).map(inShort)).toEqual(story));
  const isKnown = async (id) => (await service.request('GET', `/v1/devices/${id}`)).status !== 404;

  it('brings in the devices of each app and of its own topic, and counts and names what is bad', async () => {
    const old = { deviceId: 'long-gone', screenOn: false, timestamp: Date.now() - 2000 * HOUR };
    await broker.publish('fully/deviceInfo/long-gone', old, { retain: true });
    await broker.publish('freekiosk/undated/state', { screen: { on: false } }, { retain: true });
    const stop = await follow({ filters: ['shops/#'] });

    await broker.publish('fully/event/screenOff/hall', '{"deviceId":');
    await broker.publish('fully/deviceInfo/hall', { deviceId: 'hall', screenOn: true, isPlugged: false, SDK: 30 });
    await broker.publish('/fully/event/screenOff/hall', { deviceId: 'hall', event: 'screenOff' });
    await broker.publish('freekiosk/till/state', { screen: { on: false }, battery: { plugged: 'ac' } }, { qos: 0 });
    await broker.publish('shops/oslo/screen_off', { appInstanceId: 'door', eventType: 'screen_off' });
    await broker.publish('dozefleet/yard%2F1/events', { type: 'screen', on: false, at: Date.now() - 1.5 * HOUR });
    await broker.publish('dozefleet/early/events', { type: 'boot', at: Date.now() + HOUR });

    await untilStory('hall', ['profile 30', 'charge false', 'screen true', 'screen false']);
    await untilStory('till', ['charge true', 'screen false']);
    await untilStory('door', ['screen false']);
    await untilStory('yard/1', ['screen false']);
    expect(await service.client.get('/v1/devices/{id}', { path: { id: 'yard/1' } })).toMatchObject({ mode: 'deep' });
    await untilLogged(/refused a boot event of early: .*clock is wrong/);
    await stop();
    expect([await isKnown('long-gone'), await isKnown('undated')]).toEqual([false, false]);
    expect(logged).toContain('bad message on fully/event/screenOff/hall: it is not a JSON object');
    expect(logged).toContain('messages: 9 received, 2 stale, 1 bad; events: 8 sent, 1 refused');
  });

  it('loses nothing that it acknowledged when the service is away, it is killed, and the broker forgets', async () => {
    // The broker's own port is one where no service answers.
    const first = await startCommand([], { DOZEFLEET_URL: broker.url.replace('mqtt', 'http') });
    const startAt = Date.now() - HOUR;
    const sent = Array.from({ length: 200 }, (_, seq) => ({
      type: 'screen',
      on: seq % 2 === 0,
      at: startAt + seq,
      seq,
    }));
    for (const event of sent) await broker.publish('dozefleet/kept/events', event);
    await broker.publish('fully/event/unplugged/untimed', { deviceId: 'untimed', event: 'unplugged' });
    // Each session takes its messages in order, so these show that all before them have been acknowledged.
    for (const topic of ['dozefleet/kept/events', 'fully/event/end']) {
      await broker.publish(topic, 'end');
      await first.waitFor(new RegExp(`bad message on ${topic}`));
    }
    await first.stop('SIGKILL');
    const killedAt = Date.now();
    await broker.stop();
    await broker.start();

    await follow();
    await untilStory('kept', sent.map(inShort));
    await untilStory('untimed', ['charge false']);
    expect(Date.parse((await eventsOf('untimed'))[0].at)).toBeLessThan(killedAt);
  });

  it('gets its own events that came while it was stopped, but no kiosk event, whose time would be wrong', async () => {
    const stop = await follow();
    await stop();
    await broker.publish('fully/event/screenOff/missed', { deviceId: 'missed', event: 'screenOff' });
    await broker.publish('dozefleet/held/events', { type: 'screen', on: false, at: Date.now() });
    await follow();
    await broker.publish('fully/event/screenOn/missed', { deviceId: 'missed', event: 'screenOn' });
    await untilStory('held', ['screen false']);
    await untilStory('missed', ['screen true']);
  });

  it('warns when the broker has forgotten its session, and not when it has kept it', async () => {
    await follow();
    // A second client under the same id makes the broker drop the first.
    const clientId = readFileSync(join(stateDir, 'client-id'), 'utf8').trim();
    (await connectAsync(broker.url, { ...ACCOUNT, clientId, clean: false, reconnectPeriod: 0 })).end(true);
    await untilLogged(/listening on dozefleet[^]*listening on dozefleet/);
    expect(logged).not.toMatch(/forgotten|QoS/);
    await broker.stop();
    await broker.start();
    await untilLogged(/the broker has forgotten this client/);
  });

  it('warns when the broker grants a lower QoS than it asked for', async () => {
    await follow({ broker: { url: `mqtt://127.0.0.1:${broker.ports[4]}`, ...ACCOUNT } });
    expect(logged).toContain('the broker grants only QoS 0 for dozefleet/+/events');
  });

  it('leaves messages with the broker while its spool is full', async () => {
    serviceIsAway = true;
    await follow({ maxSpoolBytes: 300 });
    const sent = Array.from({ length: 8 }, (_, seq) => ({ type: 'screen', on: seq % 2 === 0, at: Date.now(), seq }));
    for (const event of sent) await broker.publish('dozefleet/full/events', event);
    await untilLogged(/taking no messages for now/);
    serviceIsAway = false;
    await untilStory('full', sent.map(inShort));
  });

  it('lets no device that is over its rate hold up another', async () => {
    await follow();
    const flood = (from) =>
      Array.from({ length: 1000 }, (_, index) => ({ deviceId: 'loud', type: 'motion', at: from + index }));
    await service.send([3, 2].flatMap((hours) => flood(Date.now() - hours * HOUR)));
    await broker.publish('dozefleet/loud/events', flood(Date.now() - HOUR));
    await untilLogged(/loud is sending too many events/);
    await broker.publish('dozefleet/quiet/events', { type: 'boot' });
    await untilStory('quiet', ['boot']);
    expect(logged).not.toContain('refused');
  });

  it('keeps each state on a retained topic, through an outage of the broker', async () => {
    const stateOf = async (level) => JSON.parse((await broker.retained('dozefleet/#'))[`dozefleet/${level}/state`]);
    const untilState = (level, state) => eventually(async () => expect(await stateOf(level)).toMatchObject(state));
    const untilGone = (level) =>
      eventually(async () => expect(await broker.retained(`dozefleet/${level}/#`)).toEqual({}));
    const untilStatus = (status) =>
      eventually(async () => expect(await broker.retained('dozefleet/status')).toEqual({ 'dozefleet/status': status }));
    await service.send([{ deviceId: 'a/+#', type: 'screen', on: false, at: Date.now() - 1.5 * HOUR }]);
    await broker.publish('dozefleet/deleted-meanwhile/state', { mode: 'deep' }, { retain: true });

    serviceIsAway = true;
    const stop = await follow({ viewer: clientOf(viewerKey), filters: ['#'] });
    await untilStatus('offline');
    serviceIsAway = false;
    await untilStatus('online');
    await untilState('a%2F%2B%23', { id: 'a/+#', mode: 'deep', presence: 'dozing', reporting: false });
    await untilGone('deleted-meanwhile');
    await broker.publish('dozefleet/a%2F%2B%23/events', { type: 'screen', on: true });
    await untilState('a%2F%2B%23', { mode: 'none', nextWindow: null, contact: 'recent' });
    await service.send({ deviceId: 'a/+#', type: 'profile', heartbeatMs: 200 });
    await untilState('a%2F%2B%23', { contact: 'silent', basis: 'predicted', doubts: [{ code: 'silent' }] });

    await broker.stop();
    await untilLogged(/waiting for the broker/);
    logged = '';
    await broker.start();
    await untilState('a%2F%2B%23', { mode: 'none' });
    await untilLogged(LISTENING);
    await broker.publish('wk/event/screen_off', { appInstanceId: 'after', eventType: 'screen_off' });
    await untilState('after', { deep: 'INACTIVE' });
    await service.client.delete('/v1/devices/{id}', { path: { id: 'after' } });
    await untilGone('after');

    await stop();
    await untilStatus('offline');
    expect(logged).toContain('messages: 2 received, 0 stale, 0 bad');
  });

  it('connects over TLS with a certificate of its own, and never prints the password in its address', async () => {
    const url = `mqtts://${ACCOUNT.username}:${encodeURIComponent(ACCOUNT.password)}@127.0.0.1:${broker.ports[2]}`;
    const files = ['--ca', certificate('ca.pem'), '--cert', certificate('client.pem')];
    const args = ['--broker', url, ...files, '--cert-key', certificate('client.key')];
    const command = await startCommand(args, { DOZEFLEET_MQTT_PASSWORD: 'not this one' });
    await broker.publish('dozefleet/secure/events', { type: 'boot' });
    await untilStory('secure', ['boot']);
    await expect(follow()).rejects.toThrow(`Another MQTT client (process ${command.child.pid})`);
    stops.pop();

    const { code, stderr } = await command.stop('SIGINT');
    expect({ code, stderr }).toEqual({ code: 0, stderr: expect.stringContaining('events: 1 sent') });
    expect(stderr).not.toContain('ss:w');
    expect(stderr).not.toContain('ss%3Aw');
  });

  it('runs as the Compose profile has it, with only its address and volume changed', async () => {
    const secrets = { POSTGRES_PASSWORD: 'first', REDIS_PASSWORD: 'second', DOZEFLEET_ADMIN_KEY: 'third' };
    const { mqtt } = readServices({
      ...secrets,
      MQTT_KEY: ingestKey,
      MQTT_OPTIONS: '--publish',
      DOZEFLEET_MQTT_BROKER: broker.url,
      DOZEFLEET_MQTT_USERNAME: ACCOUNT.username,
      DOZEFLEET_MQTT_PASSWORD: ACCOUNT.password,
      DOZEFLEET_MQTT_VIEWER_KEY: viewerKey,
    });
    expect(mqtt).toMatchObject({ profiles: ['mqtt'], volumes: [`mqtt:${mqtt.environment.DOZEFLEET_DATA_DIR}`] });
    const env = {
      ...mqtt.environment,
      PATH: process.env.PATH,
      DOZEFLEET_URL: service.url,
      DOZEFLEET_DATA_DIR: stateDir,
    };
    const [program, ...args] = [...readImage().entrypoint, ...mqtt.command.split(' ')];
    const container = startProcess(program, args, { cwd: projectRoot, env });
    stops.push(() => container.stop('SIGKILL'));
    await container.waitFor(LISTENING);
    await broker.publish('dozefleet/composed/events', { type: 'boot' });
    await eventually(async () => expect(await broker.retained('#')).toHaveProperty(['dozefleet/composed/state']));
    expect(await container.stop()).toMatchObject({ code: 0 });
  });

  it('ends at once, and says why, when it is refused or cannot trust the broker', async () => {
    const at = (index) => ['--broker', `mqtts://127.0.0.1:${broker.ports[index]}`];
    const trusting = ['--ca', certificate('ca.pem')];
    for (const [args, reason] of [
      [['--password', 'wrong'], /Not authorized. Check the user/],
      [at(1), /unable to verify the first certificate/],
      [[...at(2), ...trusting], /certificate required/],
      [[...at(3), ...trusting], /does not match certificate's altnames/],
      [['--key', viewerKey], /role is viewer, and the MQTT client needs ingest/],
      [['--publish'], /role is ingest, and publishing needs viewer/],
    ]) {
      expect(await runCli(...invocation(args))).toMatchObject({ code: 4, stderr: expect.stringMatching(reason) });
    }
  });
});

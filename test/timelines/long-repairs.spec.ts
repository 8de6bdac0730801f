import { Database } from '#store/database';
import { recordTelemetry } from '#store/telemetry';
import { DEFAULT_SILENCE_MS, shardOf } from '#timeline';
import pg from 'pg';
import { Batcher } from '../../apps/ingest/src/events/batcher.js';
import { FIGURES } from '../analytics/plain.js';
import { metric } from '../operations/support/metrics.js';
import { comparable, expectedRows, randomLog, seededRandom } from '../operations/support/workload.js';
import { query } from '../support/database.js';
import { storedEvents, storedTransitions } from '../support/history.js';
import { eventually, startService } from '../support/service.js';

const [MINUTE, HOUR] = [60_000, 3_600_000];
const START = Date.UTC(2024, 0, 1);
const COUNT = 9000;

let service;
const logs = new Map();
beforeAll(async () => (service = await startService()));
afterAll(() => service.stop());

async function send(events) {
  for (const event of events)
    (logs.get(event.deviceId) ?? logs.set(event.deviceId, []).get(event.deviceId)).push(event);
  await service.send(events);
}

/** The timeline, its analytics and the census are all as if the events had come in order. */
async function expectExact(id) {
  const expected = expectedRows(logs.get(id));
  expect((await service.timeline(id)).map(comparable)).toEqual(expected.map(comparable));
  expect(await storedEvents(service.databaseUrl, [id])).toHaveLength(logs.get(id).length);

  const period = { from: START - HOUR, to: START + 2000 * HOUR };
  const timelines = Array.from(logs.values(), (log) => expectedRows(log));
  for (const [name, figuresOf] of Object.entries(FIGURES)) {
    const { items } = await service.client.get(`/v1/analytics/${name}`, { query: period });
    expect({ name, items }).toMatchObject({ name, items: [figuresOf(timelines, period.from, period.to)] });
  }
  const { modes } = await service.client.get('/v1/analytics/summary');
  expect(Object.entries(modes).filter(([, count]) => count !== 0)).toEqual([['unknown', logs.size]]);
  expect(await metric(service, 'repairing_devices')).toBe(0);
}

const feedLength = async () => (await query(service.databaseUrl, 'SELECT count(*)::int FROM changes'))[0].count;

describe('a device with a long history', () => {
  const id = 'veteran';
  beforeAll(() => send(randomLog(seededRandom(3), id, { from: START, count: COUNT, gapMs: 20 * MINUTE })));

  it('is repaired after an old event only as far as that changes anything', async () => {
    const [before, changes] = [await storedTransitions(service.databaseUrl, [id]), await feedLength()];
    await send([{ deviceId: id, at: START + 30 * HOUR, type: 'shutdown' }]);
    expect((await feedLength()) - changes).toBe(1);
    await expectExact(id);
    expect((await storedTransitions(service.databaseUrl, [id])).slice(-5000)).toEqual(before.slice(-5000));
  });

  it('is replayed in several transactions for its first profile, and takes new events meanwhile', async () => {
    const changes = await feedLength();
    const { at } = logs.get(id)[COUNT - 1];
    await Promise.all([
      send([{ deviceId: id, at: at - HOUR, type: 'profile', api: 26, model: 'Late' }]),
      (async () => {
        for (let hour = 1; hour < 5; hour++) await send([{ deviceId: id, at: at + hour * HOUR, type: 'motion' }]);
      })(),
    ]);
    expect((await feedLength()) - changes).toBeGreaterThan(3);
    await expectExact(id);
    expect(await service.client.get('/v1/devices', { query: { api: 26 } })).toMatchObject({
      items: [{ model: 'Late' }],
    });
  });

  it('does not keep a request waiting whose device only shares a batch with it', async () => {
    const neighbour = Array.from({ length: 50 }, (_, index) => `n-${index}`).find(
      (each) => shardOf(each) === shardOf(id),
    );
    const batcher = service.get(Batcher);
    const submit = (deviceId, at) =>
      batcher.submit([{ deviceId, at, seq: null, source: null, tie: 0, body: { type: 'motion' } }], true);
    // No step can be committed while the lock is held.
    const holder = new pg.Client({ connectionString: service.databaseUrl });
    await holder.connect();
    await holder.query('BEGIN; LOCK segments IN SHARE MODE');
    let isRepaired = false;
    const repaired = submit(id, START + 50 * HOUR).then((committed) => (isRepaired = committed));
    expect([await submit(neighbour, START), isRepaired]).toEqual([true, false]);
    await holder.end();
    expect(await repaired).toBe(true);

    logs.get(id).push({ deviceId: id, at: START + 50 * HOUR, type: 'motion' });
    await service.client.delete('/v1/devices/{id}', { path: { id: neighbour } });
  });

  it('takes events from all over its life, among them duplicates and an earlier start', async () => {
    const scattered = randomLog(seededRandom(4), id, { from: START - 30 * MINUTE, count: 200, gapMs: 12 * HOUR });
    await send([{ deviceId: id, at: START - 40 * MINUTE, type: 'screen', on: false }, ...scattered]);
    await service.send(logs.get(id).filter((_, index) => index % 50 === 0));
    await expectExact(id);
  });

  it('finishes a repair without the events that failed one of its steps', async () => {
    const sql = (statement) => query(service.databaseUrl, statement);
    const receivedAt = Date.now() + 1000 * HOUR;
    await sql(`ALTER TABLE segments ADD CONSTRAINT refusal CHECK (newest_ms <> ${receivedAt})`);
    const arrival = { seq: null, source: null, tie: 0, receivedAt: Date.now() };
    const profile = { type: 'profile', api: 30 };
    const arrivals = [
      { ...arrival, at: START, body: profile },
      { ...arrival, at: logs.get(id)[8000].at + 1, body: { type: 'shutdown' }, receivedAt },
    ];
    const moment = { now: Date.now(), silenceMs: DEFAULT_SILENCE_MS };
    await service.get(Database).batch((batch) => recordTelemetry(batch, new Map([[id, arrivals]]), moment));
    await eventually(async () => expect(await sql('SELECT FROM waiting_events')).toEqual([]));
    await sql('ALTER TABLE segments DROP CONSTRAINT refusal');

    expect(await sql('SELECT events FROM set_aside_events')).toEqual([{ events: [arrivals[1]] }]);
    logs.get(id).push({ deviceId: id, at: START, ...profile });
    await expectExact(id);
  });

  it('is read in pages, from either end', async () => {
    for (const [route, stored] of [
      ['timeline', await storedTransitions(service.databaseUrl, [id])],
      ['events', await storedEvents(service.databaseUrl, [id])],
    ]) {
      const period = { from: START + 100 * HOUR, to: START + 400 * HOUR };
      const expected = stored.map(({ at }) => at).filter((at) => at >= period.from && at < period.to);
      for (const order of ['oldest', 'newest']) {
        const times = [];
        const options = { path: { id }, query: { ...period, order, limit: 333 } };
        for await (const { at } of service.client.items(`/v1/devices/{id}/${route}`, options))
          times.push(Date.parse(at));
        expect(times).toEqual(order === 'newest' ? expected.toReversed() : expected);
      }
    }
  });
});

it('takes in steps a short request whose timers spin', async () => {
  const constants = 'light_idle_to=100,light_max_idle_to=100,min_light_maintenance_time=100';
  await send([
    { deviceId: 'spinning', at: START, type: 'profile', constants },
    ...Array.from({ length: 60 }, (_, hour) => ({
      deviceId: 'spinning',
      at: START + hour * HOUR,
      type: 'screen',
      on: false,
    })),
  ]);
  await expectExact('spinning');
});

it('rereads a tail of a few large events outside the batch', async () => {
  const reading = Array.from({ length: 1000 }, () => [0.123456, 0.234567, 9.812345]);
  const sensing = { deviceId: 'heavy', at: START, type: 'sensing', first: reading, second: reading };
  await send(Array.from({ length: 10 }, (_, seq) => ({ ...sensing, seq })));
  const next = { at: START, seq: 10, source: null, tie: 0, body: { type: 'motion' }, receivedAt: Date.now() };
  const moment = { now: Date.now(), silenceMs: DEFAULT_SILENCE_MS };
  const outcome = await service
    .get(Database)
    .batch((sql) => recordTelemetry(sql, new Map([['heavy', [next]]]), moment));
  expect(outcome.waiting).toEqual(['heavy']);
});

it('sets aside waiting events that cannot be read, and so ends their repair', async () => {
  await service.send([{ deviceId: 'damaged', at: START, type: 'screen', on: false }]);
  const sql = (statement) => query(service.databaseUrl, statement);
  await sql(`INSERT INTO waiting_events (device_id, packed) VALUES ('damaged', 'junk')`);
  await eventually(async () => expect(await sql(`SELECT FROM waiting_events WHERE device_id = 'damaged'`)).toEqual([]));
  expect(await sql(`SELECT detail FROM set_aside_events WHERE device_id = 'damaged'`)).toEqual([
    { detail: expect.stringMatching(/^Waiting events cannot be read\. .* In base64: anVuaw==$/) },
  ]);
  await service.send([{ deviceId: 'damaged', at: START + MINUTE, type: 'screen', on: true }]);
  expect(await storedEvents(service.databaseUrl, ['damaged'])).toHaveLength(2);
});

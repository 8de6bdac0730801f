import { restoreDatabase } from '#store/backup';
import { migrate, readMigrations } from '#store/migrations';
import { eventsOfRequest, timelineOf } from '#timeline';
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { createDatabase, query } from '../support/database.js';
import { startService } from '../support/service.js';
import { DAY, FIGURES, HOUR, isSleepless } from './plain.js';

async function expectPlainSums(service, timelines, asked) {
  for (const [name, figuresOf] of Object.entries(FIGURES)) {
    const { items } = await service.client.get(`/v1/analytics/${name}`, { query: asked });
    expect({ name, items }).toMatchObject({ name, items: [figuresOf(timelines, asked.from, asked.to)] });
  }
  const { total } = await service.client.get('/v1/analytics/never-deep', { query: { ...asked, findings: false } });
  expect(total).toBe(timelines.filter((rows) => isSleepless(rows, asked.from, asked.to)).length);
}

describe('a fleet that is read in several parts', () => {
  const START = Date.UTC(2024, 0, 1);
  /** It cuts its first and last day, and holds one whole. */
  const PERIOD = { from: START + DAY + 5 * HOUR, to: START + 3 * DAY + 7 * HOUR };
  const ids = Array.from({ length: 300 }, (_, number) => `device-${number}`);
  const sent = new Map(ids.map((id) => [id, []]));
  let service;

  async function send(some, eventsOf) {
    const events = some.flatMap((deviceId, number) => eventsOf(number).map((event) => ({ deviceId, ...event })));
    for (const { deviceId, ...event } of events) sent.get(deviceId).push(event);
    await service.send(events);
  }
  const timelinesOf = (some) => some.map((id) => timelineOf(eventsOfRequest(sent.get(id)), Date.now()).transitions);

  beforeAll(async () => {
    service = await startService({ DOZEFLEET_ROLLUPS: 'off' });
    await send(ids, (number) => [
      { at: START, type: 'profile', model: number % 100 === 0 ? 'rare' : 'common', autoSensingMs: 5000 + number },
      { at: START + 1, type: 'charge', plugged: number % 7 === 0 },
      { at: START + number * 15 * 60_000 + 2, type: 'screen', on: false },
    ]);
  });
  afterAll(() => service.stop());

  it('gives the plain sums, for many devices and for few', async () => {
    await expectPlainSums(service, timelinesOf(ids), PERIOD);
    // The longer the period, the fewer devices are read at a time.
    await expectPlainSums(service, timelinesOf(ids), { ...PERIOD, to: START + 60 * DAY });
    await expectPlainSums(service, timelinesOf([ids[0], ids[100], ids[200]]), { ...PERIOD, model: 'rare' });
  });

  it('takes in late events, also ones that empty a day', async () => {
    await send(ids.slice(0, 3), () => [{ at: START + HOUR, type: 'shutdown' }]);
    await send(ids.slice(10, 60), () => [{ at: START + 2 * DAY, type: 'motion' }]);
    await expectPlainSums(service, timelinesOf(ids), PERIOD);
  });

  it('leaves out a recent change only for a query that allows the lag', async () => {
    const total = async (maxLagMs) =>
      (await service.client.get('/v1/analytics/never-deep', { query: { ...PERIOD, maxLagMs, findings: false } })).total;
    const before = await total(0);
    await send([ids[7]], () => [{ at: START + 2 * DAY, type: 'charge', plugged: false }]);
    expect(await total(HOUR)).toBe(before);
    await query(service.databaseUrl, `UPDATE changes SET created_at = created_at - interval '2 hours'`);
    expect(await total(HOUR)).toBe(before - 1);
  });
});

describe('a database of release 0.1.0', () => {
  const MIDNIGHT = Date.UTC(2024, 0, 1);
  const asked = { device: 'old', from: MIDNIGHT, to: MIDNIGHT + DAY };
  let database, service;

  beforeAll(async () => {
    database = await createDatabase({ migrated: false });
    const backup = createReadStream(join(import.meta.dirname, '../upgrade/fixtures/0.1.0/backup.jsonl'), 'utf8');
    await restoreDatabase(database.url, backup, { migrations: readMigrations().slice(0, 5) });
    // That backup has no digest. This one is deep idle from 01:00, reached in 7 ms, with its totals.
    const [mark, totals] = ['01b77402', `01b77402${'0'.repeat(32)}04ef6d8000000001${'0'.repeat(64)}`];
    await query(
      database.url,
      `INSERT INTO devices (id, key) VALUES ('old', 300);
       INSERT INTO digests VALUES (300, ${MIDNIGHT / DAY}, 1, '\\x${totals}', '\\x${mark}', '\\x${mark}000000000007', '');
       INSERT INTO events (device_key, number, at_ms, received_ms, tie, body) VALUES
         (300, 0, ${MIDNIGHT}, 0, 0, '{"type":"whitelist","user":["com.example.chat"],"system":["com.example.os"]}'),
         (300, 1, ${MIDNIGHT + 3 * HOUR}, 0, 0, '{"type":"packageRemoved","package":"com.example.chat"}')`,
    );
    await migrate(database.url);
    service = await startService({ DATABASE_URL: database.url }, ['api']);
  });
  afterAll(async () => {
    await service.stop();
    await database.drop();
  });

  const itemsOf = async (name, query) => (await service.client.get(`/v1/analytics/${name}`, { query })).items;

  it('gives its digests', async () => {
    expect(await itemsOf('residency', asked)).toMatchObject([{ ms: { unknown: HOUR, deep: 23 * HOUR } }]);
    expect(await itemsOf('time-to-idle', asked)).toMatchObject([{ deep: { count: 1, p50Ms: 7 } }]);
  });

  it('counts the lists that its devices had reported', async () => {
    expect(await itemsOf('whitelist-exposure', asked)).toEqual([
      { package: 'com.example.os', devices: 1, lightMs: 0, deepMs: 23 * HOUR },
      { package: 'com.example.chat', devices: 1, lightMs: 0, deepMs: 2 * HOUR },
    ]);
  });
});

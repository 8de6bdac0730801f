// The backup beside this file was written by release 0.1.0. Its devices have long, pruned, reported and empty histories.

import { restoreDatabase } from '#store/backup';
import { migrate, readMigrations } from '#store/migrations';
import { compareEvents, timelineOf } from '#timeline';
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { createGunzip } from 'node:zlib';
import pg from 'pg';
import { comparable } from '../operations/support/workload.js';
import { startCli } from '../support/cli.js';
import { createDatabase, query } from '../support/database.js';
import { storedEvents, storedTransitions } from '../support/history.js';
import { eventually, startService } from '../support/service.js';

const IDS = ['bare', 'damaged', 'emptied', 'long', 'mistyped', 'pruned', 'reporting', 'short', 'unstarted'];
const COPIES = 600;
let database, service, events, transitions, view;
const sql = (text, values?) => query(database.url, text, values);

/** Copies of a device, with the keys from `first` on. */
function copy(id, name, first, count) {
  const copies = `generate_series(${first}, ${first + count - 1}) AS n`;
  const of = `WHERE device_key = (SELECT key FROM devices WHERE id = '${id}')`;
  return sql(`
    INSERT INTO devices (id, key) SELECT ${name}, n FROM ${copies};
    INSERT INTO device_states SELECT ${name}, n, shard, next_due_ms, mode, deep, light, presence, since_ms, window_ms,
      last_event_ms, not_before_ms, ledger, setup FROM device_states, ${copies} WHERE id = '${id}';
    INSERT INTO events SELECT n, number, at_ms, received_ms, seq, tie, source, body FROM events, ${copies} ${of};
    INSERT INTO snapshots SELECT n, at_ms, checkpoint, setup FROM snapshots, ${copies} ${of};
    INSERT INTO transitions SELECT n, tie, at_ms, recorded_ms, descent_ms, mode, deep, light, observed, reason
      FROM transitions, ${copies} ${of}`);
}

beforeAll(async () => {
  database = await createDatabase({ migrated: false });
  const backup = createReadStream(join(import.meta.dirname, 'histories-0.1.0.jsonl.gz'))
    .pipe(createGunzip())
    .setEncoding('utf8');
  await restoreDatabase(database.url, backup, { migrations: readMigrations().filter(({ name }) => name < '0009') });
  await copy('long', `'damaged'`, 100, 1);
  await copy('long', `'mistyped'`, 99, 1);
  await copy('short', `'copy-' || n`, 101, COPIES);
  await sql(`UPDATE device_states SET ledger = '[[99]]' WHERE id = 'damaged'`);
  await sql(`UPDATE device_states SET ledger = jsonb_set(ledger::jsonb, '{0,10}', '7')::text WHERE id = 'mistyped'`);

  const ofDevices = 'JOIN devices ON key = device_key WHERE id = ANY($1) ORDER BY id';
  events = await sql(
    `SELECT id, at_ms::float8 AS at, seq::float8, source, tie, body, received_ms::float8 AS "receivedAt" FROM events ${ofDevices}`,
    [IDS],
  );
  events.sort((a, b) => IDS.indexOf(a.id) - IDS.indexOf(b.id) || compareEvents(a, b));
  transitions = await sql(
    `SELECT id, at_ms::float8 AS at, tie AS ordinal, deep, light, mode, reason, observed, descent_ms::float8 AS "descentMs",
       recorded_ms::float8 AS "recordedAt" FROM transitions ${ofDevices}, at_ms, tie`,
    [IDS],
  );
  view = await sql('SELECT * FROM analytics.devices ORDER BY device_id');
});

afterAll(async () => {
  await service?.stop();
  await database.drop();
});

it('shows its progress, and goes on where it was killed', async () => {
  await migrate(
    database.url,
    readMigrations().filter(({ name }) => name < '0010'),
  );
  const converted = async () => (await sql('SELECT count(packed)::int FROM device_states'))[0].count;
  const holder = new pg.Client({ connectionString: database.url });
  await holder.connect();
  await holder.query(`BEGIN; SELECT FROM device_states WHERE id = 'copy-${100 + COPIES}' FOR UPDATE`);
  const killed = startCli(['migrate'], { env: { DATABASE_URL: database.url } });
  await eventually(async () => expect(await converted()).toBeGreaterThan(0));
  await killed.stop('SIGKILL');
  const done = await converted();
  await holder.end();
  expect(done).toBeLessThan(COPIES);

  const drop = readMigrations().find(({ name }) => name.startsWith('0010'));
  await expect(sql(drop.sql)).rejects.toThrow('has not been converted');
  const { code, stderr } = await startCli(['migrate'], { env: { DATABASE_URL: database.url } }).exited;
  expect(code).toBe(0);
  expect(stderr).toContain(`Converting history: ${done} of 608 devices`);
  expect(stderr).toContain('Converting history: 608 of 608 devices (100%)');
  expect(await sql(`SELECT to_regclass('events') AS old`)).toEqual([{ old: null }]);
});

it('keeps every event and transition, with when it was stored, and the SQL views', async () => {
  expect([events.length, transitions.length].every((count) => count > 800)).toBe(true);
  expect(await storedEvents(database.url, IDS)).toEqual(events);
  expect(await storedTransitions(database.url, IDS)).toEqual(transitions);
  expect(await storedEvents(database.url, [`copy-${100 + COPIES}`])).toHaveLength(5);
  expect(await sql(`SELECT ${Object.keys(view[0]).join()} FROM analytics.devices ORDER BY device_id`)).toEqual(view);
});

describe('afterwards', () => {
  const eventsOf = (id) => events.filter((event) => event.id === id);
  const setAside = async (deviceId) => (await service.client.get('/v1/set-aside', { query: { deviceId } })).items;
  beforeAll(async () => {
    const settings = { DOZEFLEET_KEEP_EVENTS: 'forever', DOZEFLEET_LOG_LEVEL: 'silent', DOZEFLEET_ROLLUPS: 'off' };
    service = await startService({ DATABASE_URL: database.url, ...settings });
  });

  it.each(['long', 'reporting', 'short', 'unstarted', 'bare'])(
    'continues and repairs the timeline "%s"',
    async (id) => {
      const log = eventsOf(id);
      const times = [log.at(-1), log[log.length >> 1], log[0]].map(
        (event, index) => (event?.at ?? 1.7e12) + 1 - 2 * index,
      );
      for (const at of times) {
        await service.send([{ deviceId: id, at, type: 'screen', on: false }]);
        log.push({ at, seq: null, source: null, tie: 0, body: { type: 'screen', on: false } });
        const expected = timelineOf(log, Date.now()).transitions;
        expect((await service.timeline(id)).map(comparable)).toEqual(expected.map(comparable));
      }
    },
  );

  it('replays a pruned timeline from its horizon, and takes nothing from before', async () => {
    const [{ at, body, seq }] = eventsOf('pruned');
    await service.send([{ deviceId: 'pruned', at, seq, ...body }]);
    const stored = transitions.filter(({ id }) => id === 'pruned');
    expect((await storedTransitions(database.url, ['pruned'])).slice(0, stored.length)).toEqual(stored);
    await service.send(['pruned', 'emptied'].map((deviceId) => ({ deviceId, at: stored[9].at, type: 'motion' })));
    for (const id of ['pruned', 'emptied']) expect(await setAside(id)).toMatchObject([{ cause: 'horizon' }]);
  });

  it.each(['damaged', 'mistyped'])('still sets aside the events of a device whose state was %s', async (deviceId) => {
    await service.send([{ deviceId, at: Date.now(), type: 'motion' }]);
    expect(await setAside(deviceId)).toContainEqual(expect.objectContaining({ cause: 'error', eventCount: 1 }));
  });
});

import { freePort } from '#platform/embedded';
import { Queues } from '#queue/connection';
import { APPLICATION_NAME } from '#store/connection';
import { Database, endFrozenSessions, isDataFault, isOutage } from '#store/database';
import { setTimeout as delay } from 'node:timers/promises';
import pg from 'pg';
import { createDatabase, query } from '../support/database.js';
import { eventually } from '../support/service.js';

const open = (url, options = {}) => new Database({ url, poolSize: 4, onError: () => {}, ...options });
const failureOf = (work) =>
  work.then(
    () => Promise.reject(new Error('It did not fail.')),
    (error) => error,
  );

let scratch, database;
beforeAll(async () => {
  scratch = await createDatabase();
  database = open(scratch.url);
  await database.query(
    'CREATE TABLE counters (id int PRIMARY KEY, value int); INSERT INTO counters VALUES (1, 0), (2, 0)',
  );
});
afterAll(async () => {
  await database.close();
  await scratch.drop();
});

describe.each(['batch', 'transaction'])('a %s', (kind) => {
  it('runs again after losing a deadlock', async () => {
    let attempts = 0;
    const cross = (first, second) =>
      database[kind](async (sql) => {
        await sql.query(`UPDATE counters SET value = value + 1 WHERE id = ${first}`);
        attempts++;
        while (attempts < 2) await delay(5);
        await sql.query(`UPDATE counters SET value = value + 1 WHERE id = ${second}`);
      });
    await Promise.all([cross(1, 2), cross(2, 1)]);
    expect(attempts).toBe(3);
  });

  it('tells bad data from an outage', async () => {
    const run = (text) => failureOf(database[kind]((sql) => sql.query(text)));
    const verdict = (error) => ({ data: isDataFault(error), outage: isOutage(error) });
    expect(verdict(await run('INSERT INTO counters VALUES (1, 0)'))).toEqual({ data: true, outage: false });
    expect(verdict(await run('SELECT FROM no_such_table'))).toEqual({ data: false, outage: false });
    expect(verdict(await run('SELECT pg_terminate_backend(pg_backend_pid())'))).toEqual({ data: false, outage: true });

    const away = open(`postgresql://nobody@127.0.0.1:${await freePort()}/nothing`);
    expect(isOutage(await failureOf(away[kind](async () => {})))).toBe(true);
    expect(isOutage(await failureOf(away.prisma.device.count()))).toBe(true);
    await away.close();
  });
});

describe('the pool', () => {
  it('opens one connection at a time, and as many as are needed', async () => {
    const fresh = open(scratch.url);
    const taking = Array.from({ length: 4 }, () => fresh.pool.connect());
    expect(fresh.pool.totalCount).toBe(1);
    for (const client of await Promise.all(taking)) client.release();
    expect(fresh.pool.totalCount).toBe(4);
    await fresh.close();
  });

  it('tells all who wait of one failure to connect', async () => {
    const away = open(`postgresql://nobody@127.0.0.1:${await freePort()}/nothing?sslmode=disable`);
    const failures = await Promise.all(Array.from({ length: 8 }, () => failureOf(away.query('SELECT'))));
    expect([...new Set(failures)]).toMatchObject([{ code: 'ECONNREFUSED' }]);
    await away.close();
  });
});

it('does not report a commit when PostgreSQL has rolled back', async () => {
  await expect(database.batch((sql) => sql.query('SELECT 1 / 0').catch(() => []))).rejects.toThrow('rolled back');
});

it('takes the locks from a batch that stalls, and lets it finish if it was only slow', async () => {
  const impatient = open(scratch.url, { frozenAfterMs: 300 });
  let attempts = 0;
  await impatient.batch(async (sql) => {
    await sql.query('UPDATE counters SET value = 100 WHERE id = 1');
    // The first attempt waits for a rival that needs its lock. The second is as slow, with no rival.
    await (++attempts === 1 ? database.query('UPDATE counters SET value = 50 WHERE id = 1') : delay(600));
  });
  await impatient.close();
  expect(attempts).toBe(2);
  expect(await database.query('SELECT value FROM counters WHERE id = 1')).toEqual([{ value: 100 }]);
});

it('stops waiting for a lock before its holder would count as frozen', async () => {
  const impatient = open(scratch.url, { frozenAfterMs: 500 });
  const lock = (sql) => sql.query('SELECT FROM counters WHERE id = 1 FOR UPDATE');
  const error = await database.batch((sql) => lock(sql).then(() => failureOf(impatient.batch(lock))));
  await impatient.close();
  expect(error.message).toMatch(/lock timeout/);
});

it('ends a session that holds locks and has stopped reading its result', async () => {
  const frozen = new pg.Client({ connectionString: scratch.url, application_name: APPLICATION_NAME });
  frozen.on('error', () => {});
  await frozen.connect();
  await frozen.query('BEGIN; UPDATE counters SET value = 1 WHERE id = 2');
  frozen.connection.stream.pause();
  const reading = failureOf(frozen.query(`SELECT repeat('x', 1000000) FROM generate_series(1, 100)`));

  expect(await endFrozenSessions(database, 60_000)).toBe(0);
  await eventually(async () => expect(await endFrozenSessions(database, 200)).toBe(1));
  await database.query('UPDATE counters SET value = 2 WHERE id = 2');
  frozen.connection.stream.destroy();
  await reading;
});

describe('queues in PostgreSQL', () => {
  let queues;
  beforeEach(() => (queues = new Queues({ databaseUrl: scratch.url, onError: () => {} })).start());
  afterEach(() => queues.close());

  it('recover when their first use falls in an outage', async () => {
    const name = new URL(scratch.url).pathname.slice(1);
    const admin = (text) => query(new URL('postgres', scratch.url).href, text);
    await admin(`ALTER DATABASE ${name} ALLOW_CONNECTIONS false`);
    await admin(`SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '${name}'`);
    const handled = [];
    queues.consume('late', async ({ data }) => void handled.push(data));
    await expect(queues.producer('late').add('job', { number: 1 })).rejects.toThrow();
    await delay(200);

    await admin(`ALTER DATABASE ${name} ALLOW_CONNECTIONS true`);
    await queues.producer('late').add('job', { number: 2 });
    await eventually(() => expect(handled).toEqual([{ number: 2 }]));
  });

  it('listen on one connection for all workers, and on another when that is lost', async () => {
    const names = ['a', 'b', 'c'];
    const handled = [];
    for (const name of names) queues.consume(name, async () => void handled.push(name));
    const listeners = () =>
      query(
        scratch.url,
        `SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND query ~ 'LISTEN bullmq_jobs;\\s*$'`,
      );
    const serveAll = async () => {
      for (const name of names) await queues.producer(name).add('job', {});
      await eventually(() => expect(handled.toSorted()).toEqual(names));
      handled.length = 0;
      return eventually(async () => {
        const found = await listeners();
        expect(found).toHaveLength(1);
        return found[0].pid;
      });
    };

    const first = await serveAll();
    await query(scratch.url, 'SELECT pg_terminate_backend($1, 5000)', [first]);
    expect(await serveAll()).not.toBe(first);
  });

  it('keep no finished job, and only a short log of what happened to them', async () => {
    queues.consume('busy', async () => {}, { concurrency: 8 });
    for (let number = 0; number < 250; number++) await queues.producer('busy').add('job', { number });
    const count = async (table) =>
      (await query(scratch.url, `SELECT FROM bullmq.${table} WHERE queue LIKE '%busy%'`)).length;
    await eventually(async () => expect(await count('job')).toBe(0));
    expect(await count('event')).toBeLessThan(400);
  });
});

import { dumpDatabase, restoreDatabase } from '#store/backup';
import { Database } from '#store/database';
import { migrate, readMigrations } from '#store/migrations';
import { createDatabase, query } from '../support/database.js';
import { startProcess } from '../support/processes.js';
import { projectRoot } from '../support/requirements.js';

const first = { name: '0001_timelines', sql: 'CREATE TABLE first (id int); -- a; comment', checksum: 'a' };
const second = { name: '0002_second', sql: 'CREATE TABLE second (id int);', checksum: 'b' };

let database;
afterEach(() => database.drop());

describe('migrate', () => {
  beforeEach(async () => {
    database = await createDatabase({ migrated: false });
  });

  it('applies only what the database lacks', async () => {
    expect(await migrate(database.url, [first])).toEqual(['0001_timelines']);
    expect(await migrate(database.url, [first, second])).toEqual(['0002_second']);
    expect(await migrate(database.url, [first, second])).toEqual([]);
  });

  it('applies each migration once when several processes race', async () => {
    const runs = await Promise.all([1, 2, 3].map(() => migrate(database.url, [first, second])));
    expect(runs.flat()).toEqual(['0001_timelines', '0002_second']);
  });

  it('undoes the whole of a migration that fails', async () => {
    const broken = { ...second, sql: `${second.sql} SELECT 1 / 0;` };
    await expect(migrate(database.url, [first, broken])).rejects.toThrow('0002_second failed and was undone');
    expect(await query(database.url, `SELECT to_regclass('second') AS found`)).toEqual([{ found: null }]);
    expect(await migrate(database.url, [first, second])).toEqual(['0002_second']);
  });

  it('refuses a migration that has changed', async () => {
    await migrate(database.url, [first]);
    await expect(migrate(database.url, [{ ...first, checksum: 'c' }])).rejects.toThrow('0001_timelines has changed');
  });

  it('parts the large entries that the first release set aside, and loses no event', async () => {
    await migrate(database.url, readMigrations().slice(0, 5));
    const events = Array.from({ length: 50 }, (_, at) => ({ at, body: { text: '\0'.padEnd(100_000, 'x') } }));
    await query(
      database.url,
      `INSERT INTO set_aside_events (device_id, cause, detail, events) VALUES ('large', 'error', '', $1), ('alarm', 'error', '', '[]')`,
      [JSON.stringify(events)],
    );
    await migrate(database.url);
    expect(
      await query(database.url, 'SELECT device_id AS id, events FROM set_aside_events AS entry ORDER BY entry.id'),
    ).toEqual([
      { id: 'large', events: events.slice(0, 20) },
      { id: 'alarm', events: [] },
      { id: 'large', events: events.slice(20, 40) },
      { id: 'large', events: events.slice(40) },
    ]);
  });

  it('refuses a database from a newer release', async () => {
    await migrate(database.url, [first, second]);
    await expect(migrate(database.url, [first])).rejects.toThrow(/newer release.*0002_second/);
  });
});

describe("on a server that is not in UTC, whose zone Prisma's adapter ignores", () => {
  const createdAt = new Date('2026-03-01T22:10:00Z');
  const storedTimes = () => query(database.url, 'SELECT created_at AS "createdAt" FROM groups');

  async function createInTokyo(options?) {
    database = await createDatabase(options);
    const name = new URL(database.url).pathname.slice(1);
    // From another database, because `query` keeps its session for a moment, and that would stay in UTC.
    await query(new URL('postgres', database.url).href, `ALTER DATABASE ${name} SET timezone = 'Asia/Tokyo'`);
  }

  it('times are the same through Prisma and through SQL', async () => {
    await createInTokyo();
    const store = new Database({ url: database.url, poolSize: 2, onError: () => {} });
    const row = await store.prisma.group.create({ data: { name: 'a', createdAt } }).finally(() => store.close());
    expect([row, ...(await storedTimes())]).toMatchObject([{ createdAt }, { createdAt }]);
  });

  it('the times that the first release stored are corrected', async () => {
    await createInTokyo({ migrated: false });
    await migrate(database.url, readMigrations().slice(0, 5));
    await query(database.url, `INSERT INTO groups (name, created_at) VALUES ('a', '2026-03-01 22:10:00')`);
    await migrate(database.url);
    expect(await storedTimes()).toEqual([{ createdAt }]);
  });

  it('a restored backup keeps its times', async () => {
    const source = await createDatabase({ migrated: false });
    await migrate(source.url, readMigrations().slice(0, 5));
    await query(source.url, `INSERT INTO groups (name, created_at) VALUES ('a', $1)`, [createdAt]);
    await createInTokyo({ migrated: false });
    await restoreDatabase(database.url, dumpDatabase(source.url)).finally(source.drop);
    expect(await storedTimes()).toEqual([{ createdAt }]);
  });
});

describe('the Prisma schema', () => {
  // The schema engine is an ES module with WebAssembly, which Jest cannot load.
  async function drift() {
    const script = `
      import { diffAgainstSchema } from './scripts/schema-diff.js';
      process.stdout.write((await diffAgainstSchema(process.argv[1])) ?? '');`;
    const args = ['--input-type=module', '--eval', script, database.url];
    const { code, stdout, stderr } = await startProcess(process.execPath, args, { cwd: projectRoot }).exited;
    if (code !== 0) throw new Error(stderr);
    return stdout;
  }

  it('matches the migrations, by a check that sees a stray table', async () => {
    database = await createDatabase();
    expect(await drift()).toBe('');
    await query(database.url, 'CREATE TABLE stray (id int PRIMARY KEY)');
    expect(await drift()).toMatch(/DROP TABLE.*stray/);
  });
});

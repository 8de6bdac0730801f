import { migrate } from '#store/migrations';
import { createDatabase, query } from '../support/database.js';
import { startProcess } from '../support/processes.js';
import { projectRoot } from '../support/requirements.js';

const first = { name: '0001_first', sql: 'CREATE TABLE first (id int); -- a; comment', checksum: 'a' };
const second = { name: '0002_second', sql: 'CREATE TABLE second (id int);', checksum: 'b' };

let database;
afterEach(() => database.drop());

describe('migrate', () => {
  beforeEach(async () => {
    database = await createDatabase({ migrated: false });
  });

  it('applies only what the database lacks', async () => {
    expect(await migrate(database.url, [first])).toEqual(['0001_first']);
    expect(await migrate(database.url, [first, second])).toEqual(['0002_second']);
    expect(await migrate(database.url, [first, second])).toEqual([]);
  });

  it('applies each migration once when several processes race', async () => {
    const runs = await Promise.all([1, 2, 3].map(() => migrate(database.url, [first, second])));
    expect(runs.flat()).toEqual(['0001_first', '0002_second']);
  });

  it('undoes the whole of a migration that fails', async () => {
    const broken = { ...second, sql: `${second.sql} SELECT 1 / 0;` };
    await expect(migrate(database.url, [first, broken])).rejects.toThrow('0002_second failed and was undone');
    expect(await query(database.url, `SELECT to_regclass('second') AS found`)).toEqual([{ found: null }]);
    expect(await migrate(database.url, [first, second])).toEqual(['0002_second']);
  });

  it('refuses a migration that has changed', async () => {
    await migrate(database.url, [first]);
    await expect(migrate(database.url, [{ ...first, checksum: 'c' }])).rejects.toThrow('0001_first has changed');
  });

  it('refuses a database from a newer release', async () => {
    await migrate(database.url, [first, second]);
    await expect(migrate(database.url, [first])).rejects.toThrow(/newer release.*0002_second/);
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

// `npm run snapshot` writes the fixtures of the version in package.json. Those of a released version never change.
import { restoreDatabase } from '#store/backup';
import { createReadStream, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createDatabase } from '../support/database.js';
import { startService } from '../support/service.js';

const fixtures = join(import.meta.dirname, 'fixtures');

describe.each(readdirSync(fixtures))('a database of release %s', (version) => {
  const folder = join(fixtures, version);
  const { takenAt, viewerKey, answers, later } = JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8'));
  let database, service, restoreClock;

  // Later releases may add fields to an answer, but may not change or drop one.
  async function expectAnswers(expected) {
    for (const [path, answer] of Object.entries(expected)) {
      expect({ path, answer: (await service.request('GET', path)).body }).toMatchObject({ path, answer });
    }
  }

  beforeAll(async () => {
    // States, expiry and retention depend on the time, so the clock runs on from when the answers were recorded.
    const realNow = Date.now;
    const shiftMs = Date.parse(takenAt) - realNow();
    Date.now = () => realNow() + shiftMs;
    restoreClock = () => (Date.now = realNow);

    database = await createDatabase({ migrated: false });
    // This rebuilds that release's schema, loads its rows and migrates on. It fails if one of its migrations has changed.
    await restoreDatabase(database.url, createReadStream(join(folder, 'backup.jsonl'), 'utf8'));
    service = await startService({ DATABASE_URL: database.url });
  });

  afterAll(async () => {
    await service?.stop();
    await database.drop();
    restoreClock();
  });

  it('gives the same states, timelines, events, whitelists and audit entries', () => expectAnswers(answers));

  it('still knows its keys', async () => {
    expect((await service.request('GET', '/v1/me', { key: viewerKey })).body).toMatchObject({ role: 'viewer' });
  });

  it('continues and repairs its timelines as that release did', async () => {
    await service.send(later.events);
    await expectAnswers(later.answers);
  });
});

import { Database } from '#store/database';
import { appendToFeed, consumeFeed } from '#store/feed';
import { createDatabase } from '../support/database.js';

let created;
let database;
beforeAll(async () => {
  created = await createDatabase();
  database = new Database({ url: created.url, poolSize: 6, onError: () => undefined });
});
afterAll(async () => {
  await database.close();
  await created.drop();
});

const append = (sql, deviceId) => appendToFeed(sql, [{ kind: 'device', change: 'placed', deviceId, key: 1 }]);

it('hands a consumer each change once, also one that commits after a later one, and again if handling failed', async () => {
  const seen = [];
  const consume = () =>
    consumeFeed(database, 'test', 10, async (_, changes) => {
      seen.push(...changes.map(({ position, entries }) => [position, entries[0].deviceId]));
    });

  await database.batch(async (slow) => {
    await append(slow, 'slow');
    await append(database, 'quick');
    await consume();
  });
  await expect(consumeFeed(database, 'test', 10, () => Promise.reject(new Error('crash')))).rejects.toThrow('crash');
  await Promise.all([consume(), consume()]);
  await consume();

  expect(seen).toEqual([
    [1, 'quick'],
    [2, 'slow'],
  ]);
});

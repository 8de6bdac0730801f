import { KeyCache } from './key-cache.js';

function setUp() {
  const keys = new Map([
    ['gateway', { id: 'gateway', deviceId: null }],
    ['phone', { id: 'phone', deviceId: 'a' }],
  ]);
  const database = { away: false, revoked: [], lookups: [] };
  const answer = (value) => (database.away ? Promise.reject(new Error('away')) : Promise.resolve(value));
  const cache = new KeyCache({
    find(ids) {
      database.lookups.push(ids);
      return answer(ids.flatMap((id) => (database.revoked.includes(id) ? [] : (keys.get(id) ?? []))));
    },
    findShared: () => answer([keys.get('gateway')]),
    findRevocations: () => answer({ ids: database.revoked, nowMs: 1 }),
  });
  return { cache, database };
}

describe('KeyCache', () => {
  it('keeps known keys working while the database is away, and does not call the others bad', async () => {
    const { cache, database } = setUp();
    await cache.refresh();
    database.away = true;
    await expect(cache.refresh()).rejects.toThrow('away');
    expect(await cache.get('gateway')).toMatchObject({ id: 'gateway' });
    await expect(cache.get('phone')).rejects.toThrow('away');

    database.away = false;
    expect(await cache.get('phone')).toMatchObject({ id: 'phone' });
  });

  it('forgets a key once it learns of its revocation', async () => {
    const { cache, database } = setUp();
    expect(await cache.get('phone')).not.toBeNull();
    database.revoked.push('phone');
    await cache.refresh();
    expect(await cache.get('phone')).toBeNull();
  });

  it('answers a flood of unknown keys with one query, and a good key among them too', async () => {
    const { cache, database } = setUp();
    const flood = Array.from({ length: 1000 }, (_, index) => `bad-${index}`);
    const answers = await Promise.all([...flood, 'phone'].map((id) => cache.get(id)));
    expect(answers.filter(Boolean)).toEqual([{ id: 'phone', deviceId: 'a' }]);
    await Promise.all(flood.map((id) => cache.get(id)));
    expect(database.lookups).toHaveLength(1);
  });
});

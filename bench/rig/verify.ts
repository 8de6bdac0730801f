import { deepStrictEqual, strictEqual } from 'node:assert';
import { simulate, type TimedInput } from '#doze';
import type { Database } from '#store/database';
import { findDevices } from '#store/devices';
import { unpackSegment } from '#store/packing';
import { advanceDevices, readTransitions } from '#store/timelines';
import { DEFAULT_SILENCE_MS } from '#timeline';
import type { Fleet, SentEvent } from './fleet.js';
import { finishRepairs } from './simulation.js';

function offlineRows(sent: readonly SentEvent[], until: number): unknown[] {
  const events = sent.toSorted((a, b) => a.at - b.at || a.seq - b.seq);
  const startAt = events[0]?.at ?? 0;
  const api = events.find((event) => event.type === 'profile')?.api ?? 34;
  const inputs = events.flatMap((event): TimedInput[] =>
    event.type === 'profile' || event.type === 'heartbeat' ? [] : [{ ...event, t: event.at - startAt }],
  );
  return simulate({ api, events: inputs, until: until - startAt }).map(({ t, deep, light }) => [
    startAt + t,
    deep,
    light,
  ]);
}

async function countEvents(database: Database): Promise<number> {
  const [sealed] = await database.query<{ count: number }>(
    'SELECT coalesce(sum(events), 0)::float8 AS count FROM segments',
  );
  let count = sealed?.count ?? 0;
  for (let after = ''; ;) {
    const rows = await database.query<{ id: string; tail: Uint8Array }>(
      'SELECT id, tail FROM device_states WHERE id > $1 ORDER BY id LIMIT 10000',
      [after],
    );
    for (const { id, tail } of rows) {
      count += unpackSegment(tail).events.length;
      after = id;
    }
    if (rows.length === 0) return count;
  }
}

/** Throws unless every event is stored once, and each watched device's timeline is the offline engine's. */
export async function verify(database: Database, fleet: Fleet, now = Date.now()): Promise<void> {
  const stored = await countEvents(database);
  strictEqual(stored, fleet.count, `${stored} events are stored, and ${fleet.count} were sent.`);

  const ids = [...fleet.watched.keys()];
  await database.batch((sql) => advanceDevices(sql, ids, { now, silenceMs: DEFAULT_SILENCE_MS }));
  await finishRepairs(database, { now, silenceMs: DEFAULT_SILENCE_MS });
  const devices = await findDevices(database, ids);
  strictEqual(devices.length, ids.length);
  for (const { id, key } of devices) {
    const rows = await readTransitions(database, key, { to: now + 1, limit: 1_000_000 });
    // The engine's traces have no row for the start.
    const changes = rows[0]?.deep === 'ACTIVE' ? rows.slice(1) : rows;
    const expected = offlineRows(fleet.watched.get(id) ?? [], now);
    deepStrictEqual(
      changes.map(({ at, deep, light }) => [at, deep, light]),
      expected,
      `The timeline of ${id} differs.`,
    );
  }
}

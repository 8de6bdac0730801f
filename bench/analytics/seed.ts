import type { Database } from '#store/database';
import { recordTelemetry } from '#store/telemetry';
import type { Arrival } from '#timeline';
import { DAY_MS } from '#timeline/digest';
import { copyDevices } from '../rig/copies.js';
import { at, finishRepairs, rollUp } from '../rig/simulation.js';
import { eventsOfDay, firstEvents } from './habits.js';

const SIMULATED_DEVICES = 1000;
/** Only findings read events, and the page of them that is timed lies within so many devices. */
const DEVICES_WITH_EVENTS = 10_000;
const DEVICES_PER_BATCH = 50;
const GROUPS = 8;
const SITES = 20;
const FLEET_PACKAGES = 10;

function idOf(device: number): string {
  return `device-${String(device).padStart(7, '0')}`;
}

function arrivalsOf(device: number, dayStart: number, isFirstDay: boolean): Arrival[] {
  const events = [...(isFirstDay ? firstEvents(device, dayStart) : []), ...eventsOfDay(device, dayStart)];
  // A device that has fallen silent gets its finding without a look at its history, which would time nothing.
  events.push([dayStart + DAY_MS - 1, { type: 'heartbeat' }]);
  return events.map(([at, body]) => ({ at, receivedAt: at, seq: null, source: null, tie: 0, body }));
}

/** Stores some devices a day at a time, through the controller's own transaction and the change feed, and copies them. */
export async function seed(database: Database, devices: number, from: number, to: number): Promise<void> {
  const times = Math.ceil(devices / SIMULATED_DEVICES);
  const simulated = Math.ceil(devices / times);
  for (let dayStart = from; dayStart < to; dayStart += DAY_MS) {
    await at(dayStart + DAY_MS, async (moment) => {
      for (let next = 0; next < simulated;) {
        const batch = new Map<string, Arrival[]>();
        for (; next < simulated && batch.size < DEVICES_PER_BATCH; next++)
          batch.set(idOf(next), arrivalsOf(next, dayStart, dayStart === from));
        await database.batch((sql) => recordTelemetry(sql, batch, moment));
      }
      await finishRepairs(database, moment);
    });
    await rollUp(database);
  }
  await database.query('TRUNCATE changes');
  await copyDevices(database, { size: simulated, times, idOf, withSegments: DEVICES_WITH_EVENTS });
  await arrange(database, new Date(from));
  await database.query('VACUUM ANALYZE');
  await database.query('CHECKPOINT');
}

/** Groups, labels and whitelists. They are written as rows, since the API cannot date them back. */
async function arrange(database: Database, from: Date): Promise<void> {
  await database.query(
    `UPDATE devices SET group_name = 'group-' || key % ${GROUPS}, labels = jsonb_build_object('site', 'site-' || key % ${SITES})`,
  );
  await database.query(
    `WITH groups AS (INSERT INTO groups (name, created_at) SELECT DISTINCT group_name, $1::timestamptz FROM devices),
       memberships AS (INSERT INTO memberships (device_key, group_name, valid_from) SELECT key, group_name, $1 FROM devices)
     INSERT INTO whitelist_entries (scope_kind, scope_name, package, tier, valid_from)
     SELECT 'fleet'::scope_kind, '', 'com.example.fleet' || number, 'user', $1 + number * interval '7 hours 13 minutes'
     FROM generate_series(1, ${FLEET_PACKAGES}) AS number
     UNION ALL SELECT DISTINCT 'group'::scope_kind, group_name, 'com.example.' || replace(group_name, '-', ''), 'user', $1 FROM devices
     UNION ALL SELECT 'device', id, 'com.example.own', 'user', $1 + key * interval '1 second' FROM devices WHERE key % 100 = 1`,
    [from],
  );
}

import { apiOf, rowChanges, type Checkpoint, type Ledger, type LoggedEvent, type Row, type Update } from '#timeline';
import { bulkInput, type BulkInput, type Sql } from '../database/index.js';
import { encodeCheckpoint, encodeSetup } from './ledger-format.js';
import type { StoredState } from './locks.js';
import type { Arrival } from './update.js';
import { writeStates } from './write-states.js';

/** An update, with the locked row and the ledger that it was made from. */
export interface DeviceUpdate {
  state: StoredState;
  previous: Ledger;
  update: Update<Arrival>;
}

type Keyed<Item> = readonly [key: number, item: Item];

const descriptions = bulkInput<DeviceUpdate>({
  id: ['text', ({ state }) => state.id],
  api: ['int', ({ update }) => apiOf(update.ledger.checkpoint.setup)],
  model: ['text', ({ update }) => update.ledger.checkpoint.setup.profile.model ?? null],
  manufacturer: ['text', ({ update }) => update.ledger.checkpoint.setup.profile.manufacturer ?? null],
});

const events = bulkInput<readonly [key: number, event: Arrival, number: number]>({
  device_key: ['int', ([key]) => key],
  at_ms: ['bigint', ([, event]) => event.at],
  number: ['int', ([, , number]) => number],
  received_ms: ['bigint', ([, event]) => event.receivedAt],
  seq: ['bigint', ([, event]) => event.seq],
  tie: ['int', ([, event]) => event.tie],
  source: ['text', ([, event]) => event.source],
  body: ['json', ([, event]) => JSON.stringify(event.body)],
});

const eventTies = bulkInput<Keyed<LoggedEvent>>({
  device_key: ['int', ([key]) => key],
  at_ms: ['bigint', ([, event]) => event.at],
  number: ['int', ([, event]) => event.number],
  tie: ['int', ([, event]) => event.tie],
});

const rowKeyColumns = {
  device_key: ['int', ([key]: Keyed<Row>) => key],
  at_ms: ['bigint', ([, row]: Keyed<Row>) => row.at],
  tie: ['int', ([, row]: Keyed<Row>) => row.tie],
} as const;
const rowKeys = bulkInput<Keyed<Row>>(rowKeyColumns);
const rows = bulkInput<Keyed<Row>>({
  ...rowKeyColumns,
  descent_ms: ['bigint', ([, row]) => row.descentMs],
  mode: ['doze_mode', ([, row]) => row.mode],
  deep: ['deep_state', ([, row]) => row.deep],
  light: ['light_state', ([, row]) => row.light],
  observed: ['boolean', ([, row]) => row.observed],
  reason: ['text', ([, row]) => row.reason],
});

const staleSnapshots = bulkInput<Keyed<number>>({
  device_key: ['int', ([key]) => key],
  after_ms: ['bigint', ([, afterMs]) => afterMs],
});

const snapshots = bulkInput<Keyed<Checkpoint>>({
  device_key: ['int', ([key]) => key],
  at_ms: ['bigint', ([, checkpoint]) => checkpoint.newestAt],
  checkpoint: ['text', ([, checkpoint]) => encodeCheckpoint(checkpoint)],
  setup: ['text', ([, checkpoint]) => encodeSetup(checkpoint.setup)],
});

/** Whether the update changes what `devices` shows of the profile. */
export function changesDescription({ previous, update }: DeviceUpdate): boolean {
  const [before, after] = [previous.checkpoint.setup.profile, update.ledger.checkpoint.setup.profile];
  return before.api !== after.api || before.model !== after.model || before.manufacturer !== after.manufacturer;
}

/** Writes the updates of many devices with one statement a table. The devices must be locked. */
export async function writeUpdates(sql: Sql, updates: readonly DeviceUpdate[]): Promise<void> {
  async function run<Item>(input: BulkInput<Item>, items: readonly Item[], text: string): Promise<void> {
    if (items.length > 0) await sql.query(text, input.valuesOf(items));
  }
  // In order of key, neighbouring rows fall on the same index page.
  const changes = updates
    .map(({ state, previous, update }) => ({
      key: state.key,
      update,
      firstNumber: previous.eventCount,
      rows: rowChanges(update.revision),
    }))
    .sort((a, b) => a.key - b.key);
  function collect<Item>(itemsOf: (change: (typeof changes)[number]) => readonly Item[]): Keyed<Item>[] {
    const items: Keyed<Item>[] = [];
    for (const change of changes) for (const item of itemsOf(change)) items.push([change.key, item]);
    return items;
  }

  await run(
    events,
    changes.flatMap(({ key, update, firstNumber }) =>
      update.newEvents.map((event, index) => [key, event, firstNumber + index] as const),
    ),
    `INSERT INTO events (${events.names}) SELECT * FROM ${events.table}`,
  );
  await run(
    eventTies,
    collect(({ update }) => update.movedEvents),
    `UPDATE events SET tie = input.tie FROM ${eventTies.fewRows}
     WHERE (events.device_key, events.at_ms, events.number) = (input.device_key, input.at_ms, input.number)`,
  );
  await run(
    rowKeys,
    collect(({ rows }) => rows.deleted),
    `DELETE FROM transitions USING ${rowKeys.fewRows}
     WHERE (transitions.device_key, transitions.at_ms, transitions.tie) = (input.device_key, input.at_ms, input.tie)`,
  );
  await run(
    rows,
    collect(({ rows }) => rows.inserted),
    `INSERT INTO transitions (${rows.names}, recorded_ms)
     SELECT *, floor(date_part('epoch', statement_timestamp()) * 1000) FROM ${rows.table}`,
  );
  await run(
    staleSnapshots,
    collect(({ update }) => (update.snapshotsStaleAfter === null ? [] : [update.snapshotsStaleAfter])),
    `DELETE FROM snapshots USING ${staleSnapshots.fewRows} WHERE snapshots.device_key = input.device_key AND at_ms > after_ms`,
  );
  await run(
    snapshots,
    collect(({ update }) => update.snapshots),
    `INSERT INTO snapshots (${snapshots.names}) SELECT * FROM ${snapshots.table}`,
  );
  await writeStates(sql, updates);
  await run(
    descriptions,
    updates.filter(changesDescription),
    `UPDATE devices SET (api, model, manufacturer) = (input.api, input.model, input.manufacturer)
     FROM ${descriptions.fewRows} WHERE devices.id = input.id`,
  );
}

import { apiOf, rowChanges, type Checkpoint, type Ledger, type LoggedEvent, type Row, type Update } from '#timeline';
import { bulkInput, type BulkInput, type Sql } from '../database/index.js';
import { encodeCheckpoint, encodeLedger, encodeSetup } from './ledger-format.js';
import type { StoredState } from './locks.js';
import type { Arrival } from './update.js';

/** An update, with the locked row and the ledger that it was made from. */
export interface DeviceUpdate {
  state: StoredState;
  previous: Ledger;
  update: Update<Arrival>;
}

type Keyed<Item> = readonly [key: number, item: Item];

const states = bulkInput<DeviceUpdate>({
  id: ['text', ({ state }) => state.id],
  next_due_ms: ['bigint', ({ update }) => update.ledger.nextDueAt],
  mode: ['doze_mode', ({ update }) => update.row?.mode ?? 'unknown'],
  deep: ['deep_state', ({ update }) => update.row?.deep ?? null],
  light: ['light_state', ({ update }) => update.row?.light ?? null],
  presence: ['presence', ({ update }) => update.ledger.presence],
  since_ms: ['bigint', ({ update }) => update.ledger.since],
  window_ms: ['bigint', ({ update }) => update.ledger.windowAt],
  last_event_ms: ['bigint', ({ update }) => update.ledger.checkpoint.lastEventAt],
  ledger: ['text', ({ update }) => encodeLedger(update.ledger)],
  changed_setup: ['text', ({ state, update }) => changedSetup(state, update)],
});

/** Null when the stored text still holds, which spares sending it. */
function changedSetup(state: StoredState, update: Update): string | null {
  const setup = encodeSetup(update.ledger.checkpoint.setup);
  return setup === state.setup ? null : setup;
}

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
    `UPDATE events SET tie = input.tie FROM ${eventTies.table}
     WHERE (events.device_key, events.at_ms, events.number) = (input.device_key, input.at_ms, input.number)`,
  );
  await run(
    rowKeys,
    collect(({ rows }) => rows.deleted),
    `DELETE FROM transitions USING ${rowKeys.table}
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
    `DELETE FROM snapshots USING ${staleSnapshots.table} WHERE snapshots.device_key = input.device_key AND at_ms > after_ms`,
  );
  await run(
    snapshots,
    collect(({ update }) => update.snapshots),
    `INSERT INTO snapshots (${snapshots.names}) SELECT * FROM ${snapshots.table}`,
  );
  await run(
    states,
    updates,
    `UPDATE device_states AS state
     SET (next_due_ms, mode, deep, light, presence, since_ms, window_ms, last_event_ms, ledger, setup) =
       (input.next_due_ms, input.mode, input.deep, input.light, input.presence, input.since_ms, input.window_ms,
        input.last_event_ms, input.ledger, coalesce(input.changed_setup, state.setup))
     FROM ${states.table} WHERE state.id = input.id`,
  );
  await run(
    descriptions,
    updates.filter(changesDescription),
    `UPDATE devices SET (api, model, manufacturer) = (input.api, input.model, input.manufacturer)
     FROM ${descriptions.table} WHERE devices.id = input.id`,
  );
}

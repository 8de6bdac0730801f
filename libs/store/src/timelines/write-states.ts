import type { Update } from '#timeline';
import { bulkInput, type Sql } from '../database/index.js';
import { encodeLedger, encodeSetup } from './ledger-format.js';
import type { StoredState } from './locks.js';
import type { DeviceUpdate } from './write.js';

const FAR_OFF_MS = 3_600_000;

/**
 * Every event puts silence off a little. An early alarm does no harm, so a deadline that is far off is left where it
 * is, and PostgreSQL can then update the row without touching its indexes.
 */
function deadlineOf({ state, update: { ledger } }: DeviceUpdate): number | null {
  const stored = state.nextDueAt;
  if (stored === null || ledger.nextDueAt === null || stored < ledger.recordedThrough + FAR_OFF_MS)
    return ledger.nextDueAt;
  return Math.min(stored, ledger.nextDueAt);
}

const states = bulkInput<DeviceUpdate>({
  location: ['text', ({ state }) => state.location],
  next_due_ms: ['bigint', deadlineOf],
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

/** Rewrites the locked rows of `device_states`. They are found by location, which spares an index lookup. */
export async function writeStates(sql: Sql, updates: readonly DeviceUpdate[]): Promise<void> {
  if (updates.length === 0) return;
  const [written] = await sql.query<{ count: number }>(
    `WITH written AS (
       UPDATE device_states AS state
       SET (next_due_ms, mode, deep, light, presence, since_ms, window_ms, last_event_ms, ledger, setup) =
         (input.next_due_ms, input.mode, input.deep, input.light, input.presence, input.since_ms, input.window_ms,
          input.last_event_ms, input.ledger, coalesce(input.changed_setup, state.setup))
       FROM ${states.fewRows} WHERE state.ctid = input.location::tid RETURNING 1
     ) SELECT count(*)::int FROM written`,
    states.valuesOf(updates),
  );
  if (written?.count !== updates.length) throw new Error('A device was written to between its lock and its update.');
}

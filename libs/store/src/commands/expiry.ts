// How long a command waits for its device, and what becomes of one that the device never runs.

import { DEFAULT_COMMAND_LIFE_MS, MAX_COMMAND_LIFE_MS } from '#contract';
import type { Scope } from '#rules';
import { deviceOf, outlookOf, type DeviceState, type Moment } from '#timeline';
import type { Database, Sql } from '../database/index.js';
import { inScopeSql } from '../scopes/scopes.js';
import { appendAdminEvents, lockDevices, type AdminEvent, type WakeUp } from '../timelines/index.js';

const MAX_LAPSED_AT_ONCE = 200;

/** The default expiry of a command whose device may not be able to fetch it before `reachedBy`. */
export function expiryAfter(reachedBy: number, issuedAt: number): number {
  return Math.min(Math.max(reachedBy, issuedAt) + DEFAULT_COMMAND_LIFE_MS, issuedAt + MAX_COMMAND_LIFE_MS);
}

/** The nominal windows of a scope's dozing devices: the last of them, and how many come at `from` or later. */
export async function windowsOf(sql: Sql, scope: Scope, from: number): Promise<{ lastAt: number; count: number }> {
  const values = [from];
  const [row] = await sql.query<{ lastAt: number | null; count: number }>(
    `SELECT max(window_ms)::float8 AS "lastAt", count(*)::int
     FROM devices JOIN device_states USING (id) WHERE ${inScopeSql(scope, values)} AND window_ms >= $1`,
    values,
  );
  return { lastAt: row?.lastAt ?? 0, count: row?.count ?? 0 };
}

/** What bears on a new command, besides the device's state. */
export interface Reception {
  applyReportAt: number | null;
  /** When the last command that only the model has run expires. */
  guessExpiresAt: number | null;
}

export async function findReceptions(sql: Sql, keys: readonly number[]): Promise<Map<number, Reception>> {
  const rows = await sql.query<Reception & { key: number }>(
    `SELECT key, (SELECT extract(epoch FROM reported_at)::float8 * 1000 FROM apply_reports WHERE device_key = key)
         AS "applyReportAt",
       (SELECT extract(epoch FROM max(expires_at))::float8 * 1000 FROM device_commands WHERE device_key = key AND is_guess)
         AS "guessExpiresAt"
     FROM unnest($1::int[]) AS key`,
    [keys],
  );
  return new Map(rows.map(({ key, ...reception }) => [key, reception]));
}

/** The latest time at which a device that is left alone has its next window. Null if it has none ahead. */
export function latestWindowOf(
  { checkpoint }: DeviceState,
  reception: Reception | undefined,
  moment: Moment,
): number | null {
  const { presence, nextWindow, state } = outlookOf(checkpoint, moment.now, moment.silenceMs);
  if (presence === 'overdue') return moment.now + deviceOf(state.setup).constants.max_idle_to;
  // An earlier command may have woken only the model. Its expiry was set from the real window, so that is worked back.
  const hiddenAt = Math.round(reception?.guessExpiresAt ?? 0) - DEFAULT_COMMAND_LIFE_MS;
  const latest = Math.max(nextWindow?.latest ?? 0, hiddenAt);
  return latest > moment.now ? latest : null;
}

export function lapseOf(deviceId: string, commandId: string, loggedAt: Date): AdminEvent {
  return { deviceId, at: loggedAt.getTime(), body: { type: 'commandLapse', id: commandId } };
}

/** Takes a batch of expired commands that no device ran out of their timelines. Gives null if there are none. */
export async function lapseExpiredCommands(database: Database, moment: Moment): Promise<WakeUp[] | null> {
  const now = new Date(moment.now);
  const due = await database.query<{ id: string }>(
    `SELECT (SELECT id FROM devices WHERE key = device_key) FROM device_commands
     WHERE is_guess AND expires_at <= $1 ORDER BY expires_at LIMIT ${MAX_LAPSED_AT_ONCE}`,
    [now.toISOString()],
  );
  if (due.length === 0) return null;
  return database.transaction(async (transaction) => {
    // An acknowledgement takes the same lock, so a command either lapses or is acknowledged first.
    const states = await lockDevices(transaction, [...new Set(due.map(({ id }) => id))]);
    const lapsed = await transaction.query<{ deviceId: string; commandId: string; loggedAt: Date }>(
      `UPDATE device_commands SET is_guess = false FROM devices
       WHERE key = device_key AND key = ANY($1::int[]) AND is_guess AND expires_at <= $2
       RETURNING devices.id AS "deviceId", command_id::text AS "commandId", logged_at AS "loggedAt"`,
      [states.map(({ key }) => key), now.toISOString()],
    );
    const events = lapsed.map(({ deviceId, commandId, loggedAt }) => lapseOf(deviceId, commandId, loggedAt));
    return (await appendAdminEvents(transaction, events, moment)).wakeUps;
  });
}

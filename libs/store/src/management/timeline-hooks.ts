import type { PolicySettings } from '#rules';
import type { Profile, TimelineEvent } from '#timeline';
import type { Sql } from '../database/index.js';
import type { AdminEvent, DeviceUpdate } from '../timelines/index.js';
import { joinRegistrations } from './locks.js';
import { isReport, saveReports } from './reports/lists.js';

/** Every new device pays for these, so only a log from before the last so many changes runs without its policy. */
const MAX_INHERITED_REVISIONS = 32;

/**
 * The admin events that a device inherits when it registers, before its row exists: the fleet's policies at their own
 * times, so that it does not matter whether its events arrive before a change or after.
 */
export async function inheritedEvents(sql: Sql): Promise<Omit<AdminEvent, 'deviceId'>[]> {
  await joinRegistrations(sql);
  const revisions = await sql.query<{ at: number } & PolicySettings>(
    `SELECT round(date_part('epoch', valid_from) * 1000) AS at, constants,
       deep_enabled AS "deepEnabled", light_enabled AS "lightEnabled"
     FROM policy_revisions WHERE scope_kind = 'fleet' AND scope_name = ''
     ORDER BY revision DESC LIMIT ${MAX_INHERITED_REVISIONS}`,
  );
  return revisions.reverse().map(({ at, ...settings }) => ({ at, body: { type: 'policy', ...settings } }));
}

function namesSettings({ constants, deepEnabled, lightEnabled }: Profile): boolean {
  return (constants ?? deepEnabled ?? lightEnabled) !== undefined;
}

/** Called in the transaction that stored `updates[].update.newEvents`, with the devices locked. */
export async function onEventsStored(sql: Sql, updates: readonly DeviceUpdate[]): Promise<void> {
  const reporting = updates.filter(({ update }) =>
    update.newEvents.some((event) => (event.body.type === 'profile' ? namesSettings(event.body) : isReport(event))),
  );
  if (reporting.length === 0) return;
  await saveReports(
    sql,
    reporting.map(({ state, update }) => ({
      id: state.id,
      key: state.key,
      reports: (update.newEvents as TimelineEvent[]).filter(isReport),
    })),
  );
}

// A new device gets the fleet's policies as events at their own times, so that it does not matter whether its events
// arrive before a change or after.

import { EMPTY_POLICY, FLEET, isSameSettings, type ScopedPolicy, settingsOf } from '#rules';
import type { Moment } from '#timeline';
import type { Sql } from '../database/index.js';
import {
  type AdminEvent,
  lockDevices,
  NO_OUTCOME,
  type Outcome,
  readEvents,
  updateTimelines,
} from '../timelines/index.js';
import { joinRegistrations } from '../scopes/locks.js';
import { givenTo } from './lots.js';
import { policyOfRow } from './revisions.js';

/** Every new device pays for these. One gets older revisions only when its log turns out to reach back to them. */
const REVISIONS_AT_REGISTRATION = 32;

interface FleetRevision extends ScopedPolicy {
  at: number;
  /** Null for the present revision. */
  endsAt: number | null;
}

const NEWEST_FIRST = `SELECT round(date_part('epoch', valid_from) * 1000) AS at,
    round(date_part('epoch', valid_to) * 1000) AS "endsAt",
    constants, deep_enabled AS "deepEnabled", light_enabled AS "lightEnabled", schedule, inherit, percent, rest
  FROM policy_revisions WHERE scope_kind = 'fleet' AND scope_name = '' ORDER BY revision DESC`;

async function readRevisions(sql: Sql, select: string, values?: unknown[]): Promise<FleetRevision[]> {
  const rows = await sql.query<Pick<FleetRevision, 'at' | 'endsAt'>>(select, values);
  return rows.map((row) => ({ at: row.at, endsAt: row.endsAt, scope: FLEET, policy: policyOfRow(row) }));
}

/**
 * As a roll-out does, it passes over a revision that changes nothing for the device, such as a pilot of others.
 * `isWhole` says that no revision came before these.
 */
function eventsOf(
  deviceId: string,
  revisions: readonly FleetRevision[],
  isWhole: boolean,
): (AdminEvent & { at: number })[] {
  const given = givenTo(deviceId, revisions).map(({ policy }) => policy);
  return revisions.flatMap(({ at }, index) => {
    const [before = isWhole ? EMPTY_POLICY : null, policy] = [given[index - 1], given[index]];
    if (!policy || (before && isSameSettings(before, policy))) return [];
    return { deviceId, at, body: { type: 'policy', ...settingsOf(policy) } };
  });
}

/** Gives a function from a new device to the admin events that it inherits. Call it before the device's row exists. */
export async function inheritedEvents(sql: Sql): Promise<(deviceId: string) => AdminEvent[]> {
  await joinRegistrations(sql);
  const revisions = (await readRevisions(sql, `${NEWEST_FIRST} LIMIT ${REVISIONS_AT_REGISTRATION}`)).reverse();
  return (deviceId) => eventsOf(deviceId, revisions, revisions.length < REVISIONS_AT_REGISTRATION);
}

/**
 * Gives devices whose timelines now start before all the policy in their logs the revisions of that time. `starts` has
 * each one's new start. Call it in the transaction that stored those.
 */
export async function inheritOlderPolicy(
  sql: Sql,
  starts: ReadonlyMap<string, number>,
  moment: Moment,
): Promise<Outcome> {
  if (starts.size === 0) return NO_OUTCOME;
  const revisions = await readRevisions(
    sql,
    `SELECT * FROM (${NEWEST_FIRST} OFFSET ${REVISIONS_AT_REGISTRATION}) AS older WHERE "endsAt" >= $1 ORDER BY at`,
    [[...starts.values()].reduce((earliest, at) => Math.min(earliest, at))],
  );
  if (revisions.length === 0) return NO_OUTCOME;

  const states = await lockDevices(sql, [...starts.keys()]);
  const firstPolicyTimes = new Map<number, number | undefined>();
  for (const { key } of states)
    firstPolicyTimes.set(key, (await readEvents(sql, key, { type: 'policy', limit: 1 }))[0]?.at);
  const missingFrom = (id: string, key: number): FleetRevision[] =>
    revisions.filter(
      ({ at, endsAt }) => at < (firstPolicyTimes.get(key) ?? 0) && (endsAt ?? Infinity) >= (starts.get(id) ?? 0),
    );
  // Not by `appendAdminEvents`, which would put them last for a device whose clock runs ahead.
  return updateTimelines(
    sql,
    states,
    ({ id, key }, { eventCount }) =>
      eventsOf(id, missingFrom(id, key), false).map(({ at, body }, index) => ({
        at,
        body,
        seq: eventCount + index,
        source: null,
        tie: 0,
        receivedAt: moment.now,
      })),
    moment,
  );
}

import { indexByScope, isSameSettings, mergePolicies, type PolicySettings, scopesOfDevice } from '#rules';
import { orderEvents, settingsOfPolicy, type DeviceState, type Moment, type TimelineEvent } from '#timeline';
import { groupBy, ifDataFault, type Transaction } from '../database/index.js';
import {
  appendAdminEvents,
  type AdminEvent,
  findLatestWaiting,
  lockDevices,
  readableDeviceState,
  readEvents,
  type WakeUp,
  whichWait,
} from '../timelines/index.js';
import { givenTo } from './lots.js';
import { findRevisionsSince } from './revisions.js';

interface Interval {
  fromMs: number;
  toMs: number | null;
}

function holdsAt({ fromMs, toMs }: Interval, atMs: number | 'present'): boolean {
  return atMs === 'present' ? toMs === null : fromMs <= atMs && atMs < (toMs ?? Infinity);
}

/** Gives the function that says what policy asked of one of the devices, at any time from just before `sinceMs`. */
async function loadPolicyHistory(
  transaction: Transaction,
  devices: readonly { id: string; key: number }[],
  sinceMs: number,
) {
  const rows = await transaction.prisma.membership.findMany({
    where: {
      deviceKey: { in: devices.map(({ key }) => key) },
      OR: [{ validTo: null }, { validTo: { gte: new Date(sinceMs) } }],
    },
  });
  const memberships = groupBy(
    rows.map(({ deviceKey, groupName: group, validFrom, validTo }) => {
      return { deviceKey, group, fromMs: validFrom.getTime(), toMs: validTo?.getTime() ?? null };
    }),
    ({ deviceKey }) => deviceKey,
  );
  const groupsOf = (key: number) => [null, ...(memberships.get(key) ?? []).map(({ group }) => group)];
  const scopes = devices.flatMap(({ id, key }) => groupsOf(key).flatMap((group) => scopesOfDevice(id, group)));
  const revisionsOf = indexByScope(await findRevisionsSince(transaction, scopes, sinceMs));

  return ({ id, key }: { id: string; key: number }, atMs: number | 'present'): PolicySettings => {
    const group = memberships.get(key)?.find((membership) => holdsAt(membership, atMs))?.group ?? null;
    const holding = revisionsOf(scopesOfDevice(id, group)).filter((revision) => holdsAt(revision, atMs));
    return mergePolicies(givenTo(id, holding)).settings;
  };
}

/** The policy that a timeline ends under, once it has taken the events that are `unapplied`. */
function lastPolicyOf({ checkpoint }: DeviceState, unapplied: readonly TimelineEvent[]): PolicySettings {
  const bodies = [...checkpoint.unconfirmed, ...unapplied].map(({ body }) => body);
  const last = bodies.findLast((body) => body.type === 'policy');
  return settingsOfPolicy(last ?? checkpoint.setup.scheduled?.policy ?? checkpoint.setup.policy);
}

/**
 * A device's state stands still during a repair, so its newest policy is looked for in what waits, and in its log from
 * there, or else from `atMs`.
 */
async function policiesInRepair(transaction: Transaction, { id, key }: { id: string; key: number }, atMs: number) {
  const waiting = await findLatestWaiting(transaction, id, 'policy');
  const from = waiting?.at ?? atMs;
  const logged = await readEvents(transaction, key, { from, type: 'policy', newestFirst: true, limit: 1 });
  return orderEvents(logged.concat(waiting ?? []));
}

/**
 * Writes into the devices' timelines what a change at `atMs`, of a policy or of their group, meant for each. The event
 * carries that time and the policy of that time, so it does not matter how late, or in what order, changes get there.
 */
export async function reachWithPolicy(
  transaction: Transaction,
  ids: readonly string[],
  atMs: number,
  moment: Moment,
): Promise<WakeUp[]> {
  // Policies are read after the lock, so that whoever writes last to a device has seen the latest.
  const devices = await lockDevices(transaction, ids);
  if (devices.length === 0) return [];
  const policyAt = await loadPolicyHistory(transaction, devices, atMs);
  const eventOf = (deviceId: string, policy: PolicySettings, at?: number): AdminEvent => ({
    deviceId,
    at,
    body: { type: 'policy', ...policy },
  });

  const changes = devices.flatMap((device) => {
    const policy = policyAt(device, atMs);
    return isSameSettings(policy, policyAt(device, atMs - 1)) ? [] : eventOf(device.id, policy, atMs);
  });
  const changed = await appendAdminEvents(transaction, changes, moment);

  // A clock that runs ahead, a device's or a server's, can put an older change last. The present policy must end there.
  const deviceStates = new Map(changed.updates.map(({ state, update }) => [state.id, update.deviceState]));
  const inRepair = await whichWait(transaction, ids);
  const corrections: AdminEvent[] = [];
  for (const device of devices) {
    const deviceState = deviceStates.get(device.id) ?? readableDeviceState(device);
    if (!deviceState) continue;
    const present = policyAt(device, 'present');
    // What cannot be read must not stop the roll-out.
    const unapplied = inRepair.has(device.id)
      ? await policiesInRepair(transaction, device, atMs).catch(ifDataFault(() => []))
      : [];
    if (!isSameSettings(present, lastPolicyOf(deviceState, unapplied))) corrections.push(eventOf(device.id, present));
  }
  const corrected = await appendAdminEvents(transaction, corrections, {
    ...moment,
    now: Math.max(moment.now, Date.now()),
  });
  return [...changed.wakeUps, ...corrected.wakeUps];
}

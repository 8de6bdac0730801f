import { toIso, type TriggerFired } from '#contract';
import { channelOf } from '#rules';
import { DEFAULT_SILENCE_MS, outlookOf, type Moment } from '#timeline';
import { footingOf } from '#timeline/basis';
import { bulkInput, groupBy, type Database, type Transaction } from '../../database/index.js';
import { findDevices, type StoredDevice } from '../../devices/index.js';
import { scopeOfRow } from '../../scopes/index.js';
import { enqueueDeliveries } from '../deliveries/queue.js';
import { concerns } from '../notices/scope.js';
import { recordLosses } from '../outages/lost-devices.js';
import { firingTime } from './conditions.js';
import { fieldsOfMessage, termsOf, type StoredTrigger } from './triggers.js';
import { lockOwnWatches, lockWatchesOf, updateWatches, type DueWatch, type WatchUpdate } from './watches.js';

const HOUR_MS = 3_600_000;
const WATCHES_AT_ONCE = 500;

/** How many more devices a trigger may fire for, as SQL. `$1` is an hour ago. Null without a cap. */
const ROOM = `CASE WHEN max_devices_per_hour IS NOT NULL THEN max_devices_per_hour - (
  SELECT count(*)::int FROM trigger_watches WHERE trigger_id = triggers.id AND fired_ms > $1
) END`;

/**
 * Looks at the devices whose watches are due. Gives whether more may be. Any number of processes may call it. A trigger
 * for the fleet or a group has a transaction to itself, and those for single devices share one.
 */
export async function fireDueTriggers(
  database: Database,
  now: number,
  silenceMs = DEFAULT_SILENCE_MS,
): Promise<boolean> {
  const moment = { now, silenceMs };
  const due = await database.query<{ id: number | null }>(
    `SELECT triggers.id FROM triggers JOIN webhooks ON webhooks.id = webhook_id
     WHERE triggers.scope_kind IN ('fleet', 'group') AND triggers.enabled AND webhooks.enabled
       AND CASE WHEN $2 >= (SELECT min(due_ms) FROM trigger_watches WHERE trigger_id = triggers.id)
         THEN coalesce(${ROOM}, 1) > 0 END
     UNION ALL SELECT NULL WHERE $2 >= (SELECT min(due_ms) FROM trigger_watches WHERE is_own)`,
    [now - HOUR_MS, now],
  );
  let more = false;
  for (const { id } of due) {
    const looked = await database.transaction((transaction) =>
      id === null ? fireOwn(transaction, moment) : fireShared(transaction, id, moment),
    );
    more ||= looked === WATCHES_AT_ONCE;
  }
  return more;
}

async function fireOwn(transaction: Transaction, moment: Moment): Promise<number> {
  return fire(transaction, await lockOwnWatches(transaction, moment.now, WATCHES_AT_ONCE), Infinity, moment);
}

async function fireShared(transaction: Transaction, id: number, moment: Moment): Promise<number> {
  const { now } = moment;
  // The lock keeps two controllers from both using the last of the hour's room, so the count must follow it.
  const locked = await transaction.query('SELECT id FROM triggers WHERE id = $1 FOR NO KEY UPDATE SKIP LOCKED', [id]);
  if (locked.length === 0) return 0;
  const [cap] = await transaction.query<{ room: number | null }>(`SELECT ${ROOM} AS room FROM triggers WHERE id = $2`, [
    now - HOUR_MS,
    id,
  ]);
  return fire(transaction, await lockWatchesOf(transaction, id, now, WATCHES_AT_ONCE), cap?.room ?? Infinity, moment);
}

interface Firing {
  trigger: StoredTrigger;
  watch: DueWatch;
  /** People get one message for a site, in place of this one. */
  isLoss: boolean;
}

/** Gives how many watches it looked at. One for which there is no room is left as it is, and so keeps its place. */
async function fire(transaction: Transaction, watches: DueWatch[], room: number, moment: Moment): Promise<number> {
  const { now } = moment;
  const triggers = await transaction.prisma.trigger.findMany({
    where: { id: { in: [...new Set(watches.map(({ triggerId }) => triggerId))] } },
    include: { webhook: { select: { url: true, format: true, enabled: true } } },
  });
  const watchesOf = groupBy(watches, ({ triggerId }) => triggerId);
  const firings: Firing[] = [];
  const updates: WatchUpdate[] = [];
  for (const { webhook, ...trigger } of triggers) {
    const { enabled, endedAt, expiresAt, condition } = trigger;
    const isLive = enabled && webhook.enabled && !endedAt && Number(expiresAt ?? Infinity) > now;
    const isLoss = channelOf(webhook) !== 'standard' && (condition === 'silent' || condition === 'overdue');
    for (const watch of watchesOf.get(trigger.id) ?? []) {
      const inScope = isLive && concerns(scopeOfRow(trigger), watch, new Map());
      const dueAt = firingTime(termsOf(trigger), { ...watch, inScope });
      if (dueAt === null || dueAt > now) {
        updates.push({ ...watch, dueAt });
      } else if (firings.length < room) {
        firings.push({ trigger, watch, isLoss });
        updates.push({ ...watch, dueAt: null, firedAt: now });
      }
    }
  }
  await updateWatches(transaction, updates);
  if (firings.length > 0) await recordFirings(transaction, firings, moment);
  return watches.length;
}

const counts = bulkInput<[number, Firing[]]>({
  id: ['int', ([id]) => id],
  count: ['int', ([, firings]) => firings.length],
});

async function recordFirings(transaction: Transaction, firings: Firing[], moment: Moment): Promise<void> {
  const { now } = moment;
  const losses = firings
    .filter(({ isLoss }) => isLoss)
    .map(({ trigger: { webhookId, condition }, watch: { deviceId, heardAt } }) => {
      return { webhookId, deviceId, isSilent: condition === 'silent', heardAt };
    });
  await recordLosses(transaction, losses, now);

  const others = firings.filter(({ isLoss }) => !isLoss);
  const found = await findDevices(
    transaction,
    others.map(({ watch }) => watch.deviceId),
  );
  const devices = new Map(found.map((device) => [device.id, device]));
  const deliveries = others.map((firing) => {
    const { deviceId } = firing.watch;
    const message = messageOf(firing, devices.get(deviceId), moment);
    return { webhookId: firing.trigger.webhookId, deviceId, message };
  });
  await enqueueDeliveries(transaction, deliveries);

  await transaction.query(
    `UPDATE triggers SET fired = fired + count, last_fired_at = $3,
       ended_at = CASE WHEN once AND scope_kind = 'device' THEN $3::timestamptz END
     FROM ${counts.fewRows} WHERE triggers.id = input.id`,
    [...counts.valuesOf([...groupBy(firings, ({ trigger }) => trigger.id)]), new Date(now)],
  );
}

/** Of the state as it is stored, which is what the trigger saw. */
function footingOfDevice({ deviceState, hearing }: StoredDevice, { contact, presence }: DueWatch, moment: Moment) {
  const { state } = outlookOf(deviceState.checkpoint, deviceState.recordedThrough, moment.silenceMs);
  const absences = {
    silent: contact === 'silent' ? hearing.silentAt : null,
    overdue: presence === 'overdue' ? moment.now : null,
  };
  const { basis, doubts } = footingOf(state, deviceState, absences);
  return { basis, doubts: doubts.map(({ code, message }) => ({ code, message })) };
}

function messageOf({ trigger, watch }: Firing, device: StoredDevice | undefined, moment: Moment): TriggerFired {
  const { deviceId, group, mode, presence, contact } = watch;
  const data = {
    ...fieldsOfMessage(trigger),
    ...{ deviceId, group, mode, presence, idleSince: toIso(watch.idleSince) },
    ...{ contact, lastHeardAt: toIso(watch.heardAt) },
    ...(device && footingOfDevice(device, watch, moment)),
  };
  return { type: 'trigger.fired', timestamp: toIso(moment.now), data };
}

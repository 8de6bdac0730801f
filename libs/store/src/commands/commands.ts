import { randomUUID } from 'node:crypto';
import { DEFAULT_COMMAND_LIFE_MS, type DeviceCommand, type PendingCommand, toIso } from '#contract';
import { type Command, hasCommand } from '#doze';
import { DAY_MS, type Scope } from '#rules';
import { deviceOf, type Checkpoint, type Moment } from '#timeline';
import { type Edit, recordAudit } from '../audit/index.js';
import { groupBy, type Sql, type Transaction } from '../database/index.js';
import type { StoredDevice } from '../devices/index.js';
import type { DeviceCommand as CommandRow } from '../generated/client.js';
import {
  type AdminEvent,
  appendAdminEvents,
  lockDevices,
  readableDeviceState,
  type WakeUp,
} from '../timelines/index.js';
import { targetOf } from '../scopes/scopes.js';
import { expiryAfter, findReceptions, lapseOf, latestWindowOf, windowsOf } from './expiry.js';

/** The rest are served as these are acknowledged. */
const MAX_PENDING_SHOWN = 64;
const KEPT_AFTER_EXPIRY_MS = 30 * DAY_MS;
const MAX_FORGOTTEN_AT_ONCE = 10_000;

export type IssuedCommand = PendingCommand & {
  /** No expiry was asked for, so a device whose window may come later still is given longer. */
  stretches?: boolean;
};

/** Gives a command its id and its times, and logs it. `reachWithCommand` then takes it to the devices. */
export async function issueCommand(
  edit: Edit,
  scope: Scope,
  { name, mode, expiresInMs }: Command & { expiresInMs?: number | undefined },
): Promise<IssuedCommand> {
  const stretches = expiresInMs === undefined;
  const expiresAt = stretches
    ? expiryAfter((await windowsOf(edit, scope, edit.now)).lastAt, edit.now)
    : edit.now + expiresInMs;
  const command: IssuedCommand = {
    id: randomUUID(),
    name,
    mode: mode ?? (name === 'step' || name === 'force-idle' ? 'deep' : 'all'),
    issuedAt: toIso(edit.now),
    expiresAt: toIso(expiresAt),
    stretches,
  };
  const target = [...targetOf(scope), 'commands', command.id];
  const after = { name, mode: command.mode, expiresAt: command.expiresAt };
  await recordAudit(edit, { action: 'command.send', target, before: null, after });
  return command;
}

/**
 * Puts a command in the timelines and in the `desired` of those of the devices whose level has it.
 * One whose state cannot be read is given it too, and can refuse it itself.
 */
export async function reachWithCommand(
  transaction: Transaction,
  ids: readonly string[],
  command: IssuedCommand,
  moment: Moment,
): Promise<WakeUp[]> {
  const { id, name, mode, issuedAt } = command;
  const locked = await lockDevices(transaction, ids);
  const receptions = await findReceptions(
    transaction,
    locked.map(({ key }) => key),
  );
  const recipients = locked.flatMap((state) => {
    const deviceState = readableDeviceState(state);
    if (deviceState && !hasCommand(deviceOf(deviceState.checkpoint.setup).traits, { name, mode })) return [];
    const reception = receptions.get(state.key);
    const waits = willAcknowledge(deviceState?.checkpoint ?? {}, reception?.applyReportAt ?? null, moment);
    const windowAt = command.stretches && deviceState ? latestWindowOf(deviceState, reception, moment) : null;
    return { deviceId: state.id, key: state.key, waits, expiresAt: expiryFor(command, windowAt) };
  });

  const at = Date.parse(issuedAt);
  const events = recipients.map(({ deviceId, waits }): AdminEvent => ({
    deviceId,
    at,
    body: { type: 'adminCommand', id, name, mode, waits },
  }));
  const { updates, wakeUps } = await appendAdminEvents(transaction, events, moment);
  const stamps = new Map(updates.map(({ state, arrivals }) => [state.key, arrivals[0]?.at]));
  await transaction.prisma.deviceCommand.createMany({
    data: recipients.map(({ key, waits, expiresAt }) => {
      const loggedAt = toIso(stamps.get(key) ?? at);
      return { deviceKey: key, commandId: id, name, mode, issuedAt, loggedAt, expiresAt, isGuess: !waits };
    }),
  });
  return wakeUps;
}

/** An agent counts as gone once another source speaks for its device `silenceMs` after the agent last did. */
function willAcknowledge(
  checkpoint: Partial<Checkpoint>,
  applyReportAt: number | null,
  { silenceMs }: Moment,
): boolean {
  const { reporting, hasAgent, agentSpokeAt, lastEventAt } = checkpoint;
  if (reporting) return true;
  if (agentSpokeAt === undefined) return hasAgent ?? applyReportAt !== null;
  return (lastEventAt ?? 0) - Math.max(agentSpokeAt, applyReportAt ?? 0) < silenceMs;
}

/** The command's own expiry stands wherever it leaves the device ample time after its window. */
function expiryFor({ issuedAt, expiresAt }: PendingCommand, windowAt: number | null): string {
  const isAmple = windowAt === null || Date.parse(expiresAt) - windowAt >= DEFAULT_COMMAND_LIFE_MS / 2;
  return isAmple ? expiresAt : toIso(expiryAfter(windowAt, Date.parse(issuedAt)));
}

type PendingRow = Pick<CommandRow, 'commandId' | 'name' | 'mode' | 'issuedAt' | 'expiresAt'>;

function toPendingCommand(row: PendingRow): PendingCommand {
  const { name, mode } = row as Required<Command>;
  return { id: row.commandId, name, mode, issuedAt: toIso(row.issuedAt), expiresAt: toIso(row.expiresAt) };
}

function toDeviceCommand(row: CommandRow, now: number): DeviceCommand {
  const waiting = now < row.expiresAt.getTime() ? 'pending' : 'expired';
  const status = (row.outcome as DeviceCommand['status'] | null) ?? waiting;
  return { ...toPendingCommand(row), status, ranAt: toIso(row.ranAt), output: row.output };
}

/** By device key, and oldest first. */
export async function findPendingCommands(
  sql: Sql,
  deviceKeys: number[],
  now: number,
): Promise<Map<number, PendingCommand[]>> {
  const rows = await sql.query<PendingRow & { deviceKey: number }>(
    `SELECT key AS "deviceKey", command_id::text AS "commandId", name, mode, issued_at AS "issuedAt", expires_at AS "expiresAt"
     FROM unnest($1::int[]) AS key, LATERAL (
       SELECT * FROM device_commands WHERE device_key = key AND outcome IS NULL AND expires_at > $2::timestamptz
       ORDER BY issued_at, command_id LIMIT ${MAX_PENDING_SHOWN}
     ) AS pending ORDER BY issued_at, command_id`,
    [deviceKeys, toIso(now)],
  );
  const groups = [...groupBy(rows, ({ deviceKey }) => deviceKey)];
  return new Map(groups.map(([key, own]) => [key, own.map(toPendingCommand)]));
}

export async function findCommand(
  { prisma }: Transaction,
  deviceKey: number,
  commandId: string,
): Promise<DeviceCommand> {
  const row = await prisma.deviceCommand.findUniqueOrThrow({
    where: { deviceKey_commandId: { deviceKey, commandId } },
  });
  return toDeviceCommand(row, row.issuedAt.getTime());
}

/** Newest first, after the command `after`. */
export async function listCommands(
  { prisma }: Transaction,
  deviceKey: number,
  page: { after?: string; limit: number; now: number },
): Promise<DeviceCommand[]> {
  const rows = await prisma.deviceCommand.findMany({
    where: { deviceKey },
    orderBy: [{ issuedAt: 'desc' }, { commandId: 'desc' }],
    take: page.limit,
    ...(page.after && { cursor: { deviceKey_commandId: { deviceKey, commandId: page.after } }, skip: 1 }),
  });
  return rows.map((row) => toDeviceCommand(row, page.now));
}

export interface Acknowledgement {
  outcome: 'done' | 'refused';
  output?: string | null;
  ranAt?: number;
}

/** The device must be locked. Gives null for a command that it never had. */
export async function recordAcknowledgement(
  edit: Edit,
  device: Pick<StoredDevice, 'id' | 'key'>,
  commandId: string,
  { outcome, output = null, ranAt = edit.now }: Acknowledgement,
  silenceMs: number,
): Promise<{ command: DeviceCommand; wakeUps: WakeUp[] } | null> {
  const where = { deviceKey_commandId: { deviceKey: device.key, commandId } };
  const before = await edit.prisma.deviceCommand.findUnique({ where });
  if (!before) return null;
  if (before.outcome) return { command: toDeviceCommand(before, edit.now), wakeUps: [] };

  // Whatever a device's clock says, it ran the command after it was sent.
  const loggedAt = before.loggedAt.getTime();
  const at = Math.max(ranAt, loggedAt);
  const row = await edit.prisma.deviceCommand.update({
    where,
    data: { outcome, output, ranAt: new Date(at), isGuess: false },
  });
  const command = toDeviceCommand(row, edit.now);
  await recordAudit(edit, {
    action: 'command.acknowledge',
    target: ['devices', device.id, 'commands', commandId],
    before: { status: toDeviceCommand(before, edit.now).status },
    after: { status: outcome, output },
  });
  if (outcome === 'refused' && !before.isGuess) return { command, wakeUps: [] };
  const body = { type: 'commandAck', id: commandId, name: command.name, mode: command.mode, loggedAt } as const;
  const event = outcome === 'done' ? { deviceId: device.id, at, body } : lapseOf(device.id, commandId, before.loggedAt);
  const { wakeUps } = await appendAdminEvents(edit, [event], { now: edit.now, silenceMs });
  return { command, wakeUps };
}

/** Deletes a batch of commands that expired long ago. The audit log keeps them. Gives whether there may be more. */
export async function forgetOldCommands(transaction: Transaction, now: number): Promise<boolean> {
  const where = { expiresAt: { lt: new Date(now - KEPT_AFTER_EXPIRY_MS) } };
  const { count } = await transaction.prisma.deviceCommand.deleteMany({ where, limit: MAX_FORGOTTEN_AT_ONCE });
  return count === MAX_FORGOTTEN_AT_ONCE;
}

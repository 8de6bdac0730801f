import type { Notification } from '#contract';
import type { Sql } from '../../database/index.js';
import type { Change } from '../../feed/index.js';
import { deviceIds } from '../../timelines/index.js';
import { isHistory, messagesOf } from './messages.js';
import type { Groups } from './scope.js';

/** A notification, with its place in the feed. */
export interface Notice {
  position: number;
  /** Counts the notifications of one change, from 0. */
  index: number;
  message: Notification;
  /** It comes of an import or a replay. */
  isHistory: boolean;
}

/** The present groups of the devices that `changes` name, and of `others`. */
export async function readGroups(sql: Sql, changes: readonly Change[], others: Iterable<string> = []): Promise<Groups> {
  const ids = new Set(others);
  for (const { entries } of changes) for (const { deviceId } of entries) if (deviceId !== null) ids.add(deviceId);
  const rows = await sql.query<{ id: string; group: string }>(
    `SELECT id, group_name AS "group" FROM devices JOIN ${deviceIds.table} USING (id) WHERE group_name IS NOT NULL`,
    deviceIds.valuesOf([...ids]),
  );
  return new Map(rows.map(({ id, group }) => [id, group]));
}

export function noticesOf(changes: readonly Change[], groups: Groups): Notice[] {
  const notices: Notice[] = [];
  for (const { position, createdAt, entries } of changes) {
    let index = 0;
    for (const entry of entries) {
      for (const message of messagesOf(entry, createdAt, groups.get(entry.deviceId ?? '') ?? null)) {
        notices.push({ position, index: index++, message, isHistory: isHistory(entry, createdAt) });
      }
    }
  }
  return notices;
}

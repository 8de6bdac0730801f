import { EMPTY_POLICY, groupScope, holdsGroup, type Territory } from '#rules';
import { type Group, toIso } from '#contract';
import { type Edit, recordAudit } from '../audit/index.js';
import type { Sql, Transaction } from '../database/index.js';
import { appendToFeed } from '../feed/index.js';
import { revokeKeys } from '../keys/index.js';
import { savePolicy } from '../policy/save.js';
import { requireSeen, seesGroupSql, withinSql } from '../scopes/territory.js';
import { removeEntriesOf } from '../whitelist/entries.js';

const DEVICES_PER_FEED_ROW = 5000;

/** In order of name, after the name `after`. */
export async function findGroups(
  sql: Sql,
  { name, after = '', limit, territory }: { name?: string; after?: string; limit?: number; territory?: Territory },
): Promise<Group[]> {
  const values: unknown[] = [name ?? null, after, limit ?? null];
  // All are counted in one pass. Where one group has most devices, a count for each would scan the fleet for each.
  const rows = await sql.query<Omit<Group, 'createdAt'> & { createdAt: Date }>(
    `WITH page AS (
       SELECT * FROM groups
       WHERE ($1::text IS NULL OR name = $1) AND name > $2 AND ${seesGroupSql(territory, values, 'groups.name')}
       ORDER BY name LIMIT $3::int
     ), counts AS MATERIALIZED (
       SELECT group_name AS name, count(*)::int AS devices FROM devices
       WHERE group_name BETWEEN (SELECT min(name) FROM page) AND (SELECT max(name) FROM page)
         AND ${withinSql(territory, values)} GROUP BY 1
     )
     SELECT name, description, coalesce(devices, 0) AS devices,
       EXISTS (SELECT FROM api_keys WHERE group_name = page.name AND revoked_at IS NULL) AS enrolment,
       created_at AS "createdAt"
     FROM page LEFT JOIN counts USING (name) ORDER BY name`,
    values,
  );
  return rows.map((row) => ({
    ...row,
    enrolment: row.enrolment && holdsGroup(territory, row.name),
    createdAt: toIso(row.createdAt),
  }));
}

export async function findGroupDescriptions(
  { prisma }: Transaction,
  names: string[],
): Promise<Map<string, string | null>> {
  return new Map(
    (await prisma.group.findMany({ where: { name: { in: names } } })).map(({ name, description }) => [
      name,
      description,
    ]),
  );
}

/** Creates those of the groups that do not exist. Either lock will do: of two edits that race, one creates it. */
export async function createGroups(edit: Edit, names: readonly string[]): Promise<void> {
  if (names.length === 0) return;
  await requireSeen(edit, edit.actor.territory, names.map(groupScope));
  const created = await edit.prisma.group.createManyAndReturn({
    data: names.map((name) => ({ name, createdAt: new Date(edit.now) })),
    skipDuplicates: true,
  });
  await recordAudit(
    edit,
    ...created.map(({ name, description }) => ({
      action: 'group.create',
      target: ['groups', name],
      before: null,
      after: { description },
    })),
  );
}

/** Creates a group, or changes its description unless that is undefined. Needs the rules' lock. */
export async function saveGroup(edit: Edit, name: string, description: string | null | undefined): Promise<void> {
  const select = { description: true };
  const before = await edit.prisma.group.findUnique({ where: { name }, select });
  if (before && (description === undefined || description === before.description)) return;
  const create = { name, description, createdAt: new Date(edit.now) };
  const after = await edit.prisma.group.upsert({ where: { name }, create, update: { description }, select });
  await recordAudit(edit, {
    action: before ? 'group.update' : 'group.create',
    target: ['groups', name],
    before,
    after,
  });
}

/**
 * Deletes a group that exists, with its rules and its enrolment secret. Gives the roll-out that lifts its policy from
 * its former devices, if it had one. Needs the rules' lock.
 */
export async function removeGroup(edit: Edit, name: string): Promise<number | null> {
  await removeEntriesOf(edit, [groupScope(name)]);
  const rolloutId = await savePolicy(edit, groupScope(name), EMPTY_POLICY, 'The group was deleted.');
  await revokeKeys(edit, { groupName: name });

  await edit.prisma.membership.updateMany({
    where: { groupName: name, validTo: null },
    data: { validTo: new Date(edit.now) },
  });
  let devices = 0;
  for (let after = ''; ;) {
    const some = await edit.query<{ deviceId: string; key: number }>(
      `WITH left_group AS (
         UPDATE devices SET group_name = NULL WHERE id = ANY(ARRAY(
           SELECT id FROM devices WHERE group_name = $1 AND id > $2 ORDER BY id LIMIT ${DEVICES_PER_FEED_ROW}
         )) RETURNING id, key
       ) SELECT id AS "deviceId", key FROM left_group ORDER BY id`,
      [name, after],
    );
    await appendToFeed(
      edit,
      some.map((device) => ({ kind: 'device', change: 'placed', ...device })),
    );
    devices += some.length;
    const last = some[DEVICES_PER_FEED_ROW - 1];
    if (!last) break;
    after = last.deviceId;
  }

  const { description } = await edit.prisma.group.delete({ where: { name } });
  const before = { description, devices };
  await recordAudit(edit, { action: 'group.delete', target: ['groups', name], before, after: null });
  return rolloutId;
}

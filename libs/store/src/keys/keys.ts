import { type KeyInfo, type NewKey, type Role, toIso } from '#contract';
import type { Territory } from '#rules';
import { type Edit, recordAudit } from '../audit/index.js';
import { conditionsOn, signal, type Transaction } from '../database/index.js';
import type { ApiKey, Prisma } from '../generated/client.js';
import { keyWithinSql, readCoverage } from './coverage.js';
import { hashOfToken, newToken } from './tokens.js';

/** Signalled when a key is revoked, so that services need not wait for their next look. */
export const REVOCATIONS_TOPIC = 'revocations';

function territoryFieldsOf({ territory }: ApiKey): Pick<KeyInfo, 'groups' | 'labels'> {
  const [{ groups = [], labels = {} } = {}] = (territory as Territory | null) ?? [];
  return { groups: groups.length > 0 ? [...groups] : null, labels: Object.keys(labels).length > 0 ? labels : null };
}

export function toKeyInfo(row: ApiKey): KeyInfo {
  const { id, name, role, deviceId, groupName: group, maxDevices } = row;
  const times = { createdAt: toIso(row.createdAt), revokedAt: toIso(row.revokedAt), expiresAt: toIso(row.expiresAt) };
  const enrolled = role === 'enrolment' ? row.enrolled : null;
  return { id, name, role: role as Role, deviceId, group, ...territoryFieldsOf(row), ...times, maxDevices, enrolled };
}

function audited(row: ApiKey) {
  const { name, role, deviceId, groupName, maxDevices, expiresAt } = row;
  const limits = { ...(maxDevices !== null && { maxDevices }), ...(expiresAt && { expiresAt: toIso(expiresAt) }) };
  return { name, role, deviceId, group: groupName, ...limits, ...(row.territory !== null && territoryFieldsOf(row)) };
}

type KeyDetails = Partial<Pick<ApiKey, 'deviceId' | 'groupName' | 'salt' | 'maxDevices' | 'expiresAt'>>;

export async function issueKey(
  edit: Edit,
  { territory, ...key }: { name: string; role: Role; territory?: Territory } & KeyDetails,
  { id, token } = newToken(),
): Promise<NewKey> {
  const data = {
    ...key,
    id,
    secretHash: hashOfToken(token),
    territory: territory as Prisma.InputJsonValue | undefined,
  };
  const row = await edit.prisma.apiKey.create({ data });
  await recordAudit(edit, { action: 'key.create', target: ['keys', id], before: null, after: audited(row) });
  return { ...toKeyInfo(row), key: token };
}

type KeySelector = { id: string } | { deviceId: string | { in: string[] } } | { groupName: string };

/** Gives how many keys were live. */
export async function revokeKeys(edit: Edit, selector: KeySelector): Promise<number> {
  // Services look for revocations by the database's clock.
  const [clock] = await edit.query<{ nowMs: number }>(`SELECT date_part('epoch', clock_timestamp()) * 1000 AS "nowMs"`);
  const rows = await edit.prisma.apiKey.updateManyAndReturn({
    where: { ...selector, revokedAt: null },
    data: { revokedAt: new Date(clock?.nowMs ?? edit.now) },
  });
  if (rows.length === 0) return 0;
  await recordAudit(
    edit,
    ...rows.map((row) => ({ action: 'key.revoke', target: ['keys', row.id], before: audited(row), after: null })),
  );
  await signal(edit, [REVOCATIONS_TOPIC]);
  return rows.length;
}

export async function keyExists({ prisma }: Transaction, selector: KeySelector): Promise<boolean> {
  return (await prisma.apiKey.count({ where: selector, take: 1 })) > 0;
}

export async function findKeyInfo({ prisma }: Transaction, id: string): Promise<KeyInfo | null> {
  const row = await prisma.apiKey.findUnique({ where: { id } });
  return row && toKeyInfo(row);
}

/** Lets a device of the same id enrol again. The rows stay, for services that have yet to learn of the revocation. */
export async function releaseDeviceKeys(edit: Edit, ids: string[]): Promise<void> {
  const deviceId = { in: ids };
  await revokeKeys(edit, { deviceId });
  await edit.prisma.apiKey.updateMany({ where: { deviceId }, data: { deviceId: null } });
}

/** Newest first, from below the number `before`. */
export async function listKeyInfos(
  transaction: Transaction,
  filter: { id?: string; role?: Role; deviceId?: string; revoked: boolean; territory?: Territory },
  page: { before?: number; limit: number },
): Promise<{ number: number; key: KeyInfo }[]> {
  const values: unknown[] = [page.limit];
  const when = conditionsOn(values);
  const conditions = [
    ...when(page.before, (number) => `number < ${number}`),
    ...when(filter.id, (id) => `id = ${id}::uuid`),
    ...when(filter.role, (role) => `role = ${role}`),
    ...when(filter.deviceId, (id) => `device_id = ${id}`),
    ...(filter.revoked ? [] : ['revoked_at IS NULL']),
    keyWithinSql(await readCoverage(transaction, filter.territory), values),
  ];
  const found = await transaction.query<{ number: number }>(
    `SELECT number FROM api_keys WHERE ${conditions.join(' AND ')} ORDER BY number DESC LIMIT $1`,
    values,
  );
  const rows = await transaction.prisma.apiKey.findMany({
    where: { number: { in: found.map(({ number }) => number) } },
    orderBy: { number: 'desc' },
  });
  return rows.map((row) => ({ number: row.number, key: toKeyInfo(row) }));
}

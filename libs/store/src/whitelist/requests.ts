import { type ExemptionRequest, toIso } from '#contract';
import type { Scope, Territory } from '#rules';
import { type Edit, recordAudit } from '../audit/index.js';
import { conditionsOn, type Transaction } from '../database/index.js';
import type { Prisma } from '../generated/client.js';
import { withinSql } from '../scopes/territory.js';

const include = { device: { select: { id: true, groupName: true } } };

function toRequest(row: Prisma.ExemptionRequestGetPayload<{ include: typeof include }>): ExemptionRequest {
  return {
    id: row.id,
    deviceId: row.device.id,
    group: row.device.groupName,
    package: row.package,
    reason: row.reason,
    status: row.status as ExemptionRequest['status'],
    requestedAt: toIso(row.requestedAt),
    decidedAt: toIso(row.decidedAt),
    scope: row.scopeKind,
    note: row.note,
  };
}

export interface RequestFilter {
  id?: number;
  status?: ExemptionRequest['status'];
  group?: string;
  deviceId?: string;
  package?: string;
  territory?: Territory;
}

/** Newest first, from below the id `before`. */
export async function findRequests(
  transaction: Transaction,
  { id, status, group, deviceId, package: name, territory }: RequestFilter,
  page: { before?: number; limit?: number } = {},
): Promise<ExemptionRequest[]> {
  const values: unknown[] = [page.limit ?? null];
  const when = conditionsOn(values);
  const conditions = Object.entries({
    'request.id =': id,
    'request.id <': page.before,
    'status =': status,
    'package =': name,
    'devices.id =': deviceId,
    'group_name =': group,
  }).flatMap(([test, value]) => when(value, (given) => `${test} ${given}`));
  const found = await transaction.query<{ id: number }>(
    `SELECT request.id FROM exemption_requests AS request JOIN devices ON key = device_key
     WHERE ${[...conditions, withinSql(territory, values)].join(' AND ')} ORDER BY request.id DESC LIMIT $1::int`,
    values,
  );
  const where = { id: { in: found.map((row) => row.id) } };
  return (await transaction.prisma.exemptionRequest.findMany({ where, include, orderBy: { id: 'desc' } })).map(
    toRequest,
  );
}

export async function createRequest(
  edit: Edit,
  asked: { deviceKey: number; package: string; reason: string | null },
): Promise<ExemptionRequest> {
  const data = { ...asked, requestedAt: new Date(edit.now) };
  const request = toRequest(await edit.prisma.exemptionRequest.create({ data, include }));
  const after = { deviceId: request.deviceId, package: request.package, reason: request.reason };
  await recordAudit(edit, {
    action: 'request.create',
    target: ['exemption-requests', request.id],
    before: null,
    after,
  });
  return request;
}

/**
 * Approves a pending request for a scope, with all others for its package within that scope; or with a null scope
 * refuses it alone.
 */
export async function decideRequest(
  edit: Edit,
  request: ExemptionRequest,
  scope: Scope | null,
  note: string | null,
): Promise<ExemptionRequest> {
  const status = scope ? 'approved' : 'refused';
  const devices = scope && { fleet: {}, group: { groupName: scope.name }, device: { id: scope.name } }[scope.kind];
  const { count } = await edit.prisma.exemptionRequest.updateMany({
    where: { status: 'pending', ...(devices ? { package: request.package, device: devices } : { id: request.id }) },
    data: { status, decidedAt: new Date(edit.now), scopeKind: scope?.kind, note },
  });
  const decision = { status, scope: scope?.kind ?? null, note } as const;
  await recordAudit(edit, {
    action: scope ? 'request.approve' : 'request.refuse',
    target: ['exemption-requests', request.id],
    before: { status: request.status },
    after: { ...decision, requests: count },
  });
  return { ...request, ...decision, decidedAt: toIso(edit.now) };
}

import { randomUUID } from 'node:crypto';
import { toIso, type WhatIf } from '#contract';
import type { ConstantOverrides } from '#doze';
import { covers, DAY_MS, type Policy, type Scope, type Territory } from '#rules';
import type { Transaction } from '../database/index.js';
import type { Prisma, WhatIf as WhatIfRow } from '../generated/client.js';
import { checkVersion } from '../packing/index.js';
import { inScopeSql, withinSql } from '../scopes/index.js';

const FORMAT_VERSION = 1;
const KEPT_MS = DAY_MS;
const UNFINISHED = { status: { in: ['queued', 'running'] } };

export interface WhatIfRequest {
  scope: Scope;
  /** That of whoever asked. */
  territory?: Territory;
  from: number;
  to: number;
  sampleSize: number;
  /** In place of the scope's policy. */
  policy?: Policy;
  constants?: ConstantOverrides;
  api?: number;
}

export type WhatIfResult = Pick<WhatIf, 'current' | 'proposed' | 'warnings'>;

const NO_RESULT: WhatIfResult = { current: null, proposed: null, warnings: [] };

function requestOf(row: WhatIfRow): WhatIfRequest {
  const { version, ...request } = row.request as unknown as WhatIfRequest & { version: number };
  checkVersion('A what-if', version, FORMAT_VERSION);
  return request;
}

function toWhatIf(row: WhatIfRow): WhatIf {
  const { id, groupName, deviceId, devices, total, done, error } = row;
  const { from, to } = requestOf(row);
  return {
    id,
    status: row.status as WhatIf['status'],
    group: groupName,
    deviceId,
    from: toIso(from),
    to: toIso(to),
    devices,
    sampled: total < devices,
    progress: { done, total },
    ...((row.result as WhatIfResult | null) ?? NO_RESULT),
    error,
    createdAt: toIso(row.createdAt),
  };
}

/** `devices` is how many the scope has. */
export async function createWhatIf({ prisma }: Transaction, request: WhatIfRequest, devices: number): Promise<WhatIf> {
  const { kind, name } = request.scope;
  const data = {
    id: randomUUID(),
    groupName: kind === 'group' ? name : null,
    deviceId: kind === 'device' ? name : null,
    request: { version: FORMAT_VERSION, ...request } as unknown as Prisma.InputJsonObject,
    devices,
    total: Math.min(devices, request.sampleSize),
  };
  return toWhatIf(await prisma.whatIf.create({ data }));
}

/** With a `territory`, only one that was kept within it. */
export async function findWhatIf({ prisma }: Transaction, id: string, territory?: Territory): Promise<WhatIf | null> {
  const row = await prisma.whatIf.findUnique({ where: { id } });
  return row && covers(territory, requestOf(row).territory) ? toWhatIf(row) : null;
}

export async function listUnfinishedWhatIfs({ prisma }: Transaction): Promise<string[]> {
  const rows = await prisma.whatIf.findMany({ where: UNFINISHED, select: { id: true }, orderBy: { createdAt: 'asc' } });
  return rows.map(({ id }) => id);
}

/** Marks it as running and gives its request; or null if it has finished or is gone. */
export async function beginWhatIf({ prisma }: Transaction, id: string): Promise<WhatIfRequest | null> {
  const [row] = await prisma.whatIf.updateManyAndReturn({
    where: { id, ...UNFINISHED },
    data: { status: 'running', done: 0 },
  });
  return row ? requestOf(row) : null;
}

export async function recordProgress({ prisma }: Transaction, id: string, progress: WhatIf['progress']): Promise<void> {
  await prisma.whatIf.updateMany({ where: { id, ...UNFINISHED }, data: progress });
}

export async function finishWhatIf(
  { prisma }: Transaction,
  id: string,
  outcome: { result: WhatIfResult } | { error: string },
): Promise<void> {
  const status = 'result' in outcome ? 'done' : 'failed';
  await prisma.whatIf.updateMany({ where: { id, ...UNFINISHED }, data: { status, ...outcome } });
}

export async function deleteExpiredWhatIfs({ prisma }: Transaction, now: number): Promise<void> {
  await prisma.whatIf.deleteMany({ where: { createdAt: { lt: new Date(now - KEPT_MS) } } });
}

/** Ids of a scope's devices. Going by their hash gives an even sample, and the same one for each proposal. */
export async function sampleDevices(
  sql: Transaction,
  { scope, territory, sampleSize }: WhatIfRequest,
): Promise<string[]> {
  const values: unknown[] = [sampleSize];
  const rows = await sql.query<{ id: string }>(
    `SELECT id FROM devices WHERE ${inScopeSql(scope, values)} AND ${withinSql(territory, values)}
     ORDER BY md5(id) LIMIT $1`,
    values,
  );
  return rows.map(({ id }) => id);
}

import type { AuditEntry, listAudit, Page, RequestOf } from '#contract';
import { type Caller, decodeCursor, encodeCursor } from '#platform/http';
import { listAuditEntries } from '#store/audit';
import { Database } from '#store/database';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';

@Injectable()
export class AuditService {
  constructor(private readonly database: Database) {}

  async list({ role, territory }: Caller, query: RequestOf<typeof listAudit>['query']): Promise<Page<AuditEntry>> {
    const page = { before: decodeCursor(query.cursor, z.int().min(0)), limit: query.limit, forAdmin: role === 'admin' };
    const { entries, more } = await listAuditEntries(this.database, { ...query, territory }, page);
    return { items: entries, next: more ? encodeCursor(Number(entries.at(-1)?.id)) : null };
  }
}
